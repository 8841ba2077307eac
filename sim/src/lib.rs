//! A strict, stateful simulator of the ADT REST API.
