//! What a program declares outside the bodies of its operators.

mod globals;
mod lookup;
mod specialize;
mod table;

pub(crate) use globals::{Globals, Meaning, recursion};
pub(crate) use lookup::Hints;
pub(crate) use specialize::check_specializations;
pub(crate) use table::{Declaration, DeclarationId, Item, PackageId, Table};
