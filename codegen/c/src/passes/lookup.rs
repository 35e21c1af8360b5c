//! Makes one selection of a chain of tests that maps constants to constants, and a cast of one that maps each
//! enumerator to its own number.
//!
//! ```text
//! if x = A then 0 else if x = B then 1 else 2    =>    select x | A: 0 | B: 1 | _: 2    =>    (x: int32)
//! ```

use syncline_check::typed::Type;

use super::simplify::Simplifier;
use crate::dataflow::{Binary, Choice, Op, Select, Unary, VarId};
use crate::pragmas::enumerator_values;

/// Each test that joins a selection copies it.
const MAX_LABELS: usize = 256;

/// The constant that each value of `key` gives.
struct Table {
    key: VarId,
    entries: Vec<(i128, VarId)>,
    otherwise: VarId,
}

impl Simplifier<'_> {
    pub(super) fn lookup(&self, ty: Type, select: Box<Select>) -> Op {
        let Some(mut table) = self.table(&select) else { return Op::Select(select) };
        let inner = match self.operation(table.otherwise) {
            Some(Op::Select(inner)) => {
                self.table(inner).filter(|inner| inner.key == table.key && self.is_constant(inner))
            }
            _ => None,
        };
        let has_grown = inner.is_some();
        if let Some(inner) = inner {
            let new: Vec<_> =
                inner.entries.into_iter().filter(|entry| table.entries.iter().all(|own| own.0 != entry.0)).collect();
            table.entries.extend(new);
            table.otherwise = inner.otherwise;
        }
        if self.is_constant(&table) && self.is_identity(&table, ty) {
            return Op::Unary(Unary::Cast, table.key);
        } else if !has_grown || !self.is_constant(&table) {
            return Op::Select(select);
        }
        let labels = Some(table.entries.iter().map(|entry| entry.0).collect());
        let choice = Choice { selector: table.key, branches: table.entries.len() as u32 + 1, labels };
        let arms = (0..).zip(table.entries.iter().map(|entry| entry.1).chain([table.otherwise])).collect();
        Op::Select(Box::new(Select { choice, arms, otherwise: None }))
    }

    fn table(&self, select: &Select) -> Option<Table> {
        let Choice { selector, branches, ref labels } = select.choice;
        if branches as usize > MAX_LABELS {
            return None;
        } else if self.type_of(selector) != Type::BOOL {
            let label = |branch: u32| labels.as_ref().map_or(branch.into(), |labels| labels[branch as usize]);
            let entries =
                (0..branches - 1).map(|branch| Some((label(branch), select.arm(branch)?))).collect::<Option<_>>()?;
            return Some(Table { key: selector, entries, otherwise: select.arm(branches - 1)? });
        }
        let &Op::Binary(Binary::Equal, left, right) = self.operation(selector)? else { return None };
        let (key, label) =
            self.number(right).map(|label| (left, label)).or(self.number(left).map(|label| (right, label)))?;
        Some(Table { key, entries: vec![(label, select.arm(1)?)], otherwise: select.arm(0)? })
    }

    /// A constant has a value on every clock, so it can move from one branch to another.
    fn is_constant(&self, table: &Table) -> bool {
        table.entries.iter().map(|entry| entry.1).chain([table.otherwise]).all(|arm| self.value(arm).is_some())
    }

    fn is_identity(&self, table: &Table, ty: Type) -> bool {
        let key_type = self.type_of(table.key);
        let image =
            |position| table.entries.iter().find(|entry| entry.0 == position).map_or(table.otherwise, |entry| entry.1);
        ty.integer().is_some()
            && (1..=table.entries.len() + 1).contains(&key_type.enumerators().len())
            && (0..)
                .zip(enumerator_values(self.callees.program, key_type))
                .all(|(position, value)| self.number(image(position)) == Some(value.into()))
    }
}
