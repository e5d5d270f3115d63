# What library.mk makes, in the order in which it is linked: of a template's copies the first stays,
# so the fastest leads.
PARTS = fitting.o resampling.o drawing.o testing.o reading.o running.o rest.a
