//! Dictionary objects. Field comments name the columns of SAP's `DD…` tables that fill them.

mod ddl;
mod elementary;
mod lock_object;
mod storage;
mod table;
mod table_type;
mod types;

pub(crate) use ddl::Dialect;
pub(crate) use elementary::*;
pub(crate) use lock_object::*;
pub(crate) use storage::*;
pub(crate) use table::*;
pub(crate) use table_type::*;
pub(crate) use types::*;
