//! Git, Flux artifacts and folders, as a file tree and a revision.
