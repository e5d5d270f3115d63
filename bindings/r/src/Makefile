# CMake builds the package. In the repository, mcsim/ holds links to the library's sources.

all:
	@command -v cmake > /dev/null || \
	  { echo "mcsim needs CMake 3.22 or later. Install it (cmake), and try again."; exit 1; }
	cpp11=`"$(R_HOME)/bin/Rscript" -e 'cat(system.file("include", package = "cpp11"))'` && \
	CC="$(CC)" CXX="$(CXX)" cmake -DSOURCE=. -DBUILD=build -DOUTPUT=mcsim.so \
	  "-DOPTIONS=-DR_INCLUDE=$(R_INCLUDE_DIR);-DCPP11_INCLUDE=$$cpp11" \
	  -P mcsim/cmake/BuildBinding.cmake
	rm -rf build

clean:
	rm -rf build mcsim.so

.PHONY: all clean
