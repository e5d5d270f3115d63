# mcsim/library.mk compiles everything, this folder's files too. It takes two cores unless make was
# told of a number.
include mcsim/objects.mk
PKG_LIBS = -pthread

all: $(SHLIB)

$(OBJECTS): library

library:
	printf '"%s"\n' -I.. $(ALL_CPPFLAGS) > mcsim/binding.flags
	cd mcsim && case " $$MAKEFLAGS" in *" -j"*) jobs= ;; *) jobs=-j2 ;; esac && \
	$(MAKE) $$jobs -f library.mk BINDING=@binding.flags KERNEL_FLAGS='$(KERNEL_FLAGS)' \
	  AR='$(AR)' CC='$(CC)' CFLAGS='$(CFLAGS) $(CPICFLAGS)' \
	  CXX='$(CXX)' CXXFLAGS='$(CXXFLAGS) $(CXXPICFLAGS) $(PLATFORM_FLAGS) -pthread'

.PHONY: all library
