//! Tells whether an edit left alone all that the body of an operator can refer to.

use std::sync::Arc;

use syncline_model::ast::{Declaration, Program};

pub(crate) fn same_declarations(old: &Program, new: &Program) -> bool {
    old.files.len() == new.files.len()
        && old.files.iter().zip(&new.files).all(|(old, new)| {
            Arc::ptr_eq(old, new)
                || ((old.dialect, old.role) == (new.dialect, new.role) && same(&old.declarations, &new.declarations))
        })
}

fn same(old: &[Declaration], new: &[Declaration]) -> bool {
    old.len() == new.len()
        && old.iter().zip(new).all(|pair| match pair {
            (Declaration::Operator(old), Declaration::Operator(new)) => {
                Arc::ptr_eq(old, new) || (old.interface == new.interface && old.damaged == new.damaged)
            }
            (Declaration::Package(old), Declaration::Package(new)) => {
                (old.name, old.visibility) == (new.name, new.visibility) && same(&old.declarations, &new.declarations)
            }
            (old, new) => old == new,
        })
}
