# Writes that may fail, and HDF5 files that survive them.

# deal.II loads the MPI flavour of HDF5, and one process must not hold two. We use it serially.
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5)

curie_layer(storage)
target_link_libraries(curie_storage PRIVATE PkgConfig::HDF5)
target_compile_definitions(curie_storage PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
