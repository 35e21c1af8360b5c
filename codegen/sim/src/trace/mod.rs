//! Traces: one column for each scalar or variant, one row for each cycle. They are read and written as streams.

pub(crate) mod cells;
mod read;
mod vcd;
mod write;

pub use read::{TraceError, TraceReader, parse_row};
pub use write::{Format, TraceWriter};

use syncline_check::typed::Type;

use crate::value::{self, Word};
use crate::{Machine, Plan, Port, Probe};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub name: String,
    pub ty: Type,
}

/// One cycle of a trace: the words of each column in turn. `None` is for a flow that is absent.
pub type Row = Vec<Option<Word>>;

/// Each column with the offset of its first word in a [`Row`].
pub fn with_offsets(columns: &[Column]) -> impl Iterator<Item = (usize, &Column)> {
    columns
        .iter()
        .scan(0, |offset, column| Some((std::mem::replace(offset, *offset + value::width(column.ty)), column)))
}

/// The text of the cell that starts `row`, unless its flow is absent.
pub fn cell_text(ty: Type, row: &[Option<Word>]) -> Option<String> {
    let words: Vec<_> = row[..value::width(ty)].iter().copied().collect::<Option<_>>()?;
    Some(value::Leaf(ty, &words).to_string())
}

/// A column for each word of a [`Row`], where a variant has several.
pub fn word_columns(columns: &[Column]) -> Vec<Column> {
    let mut words = Vec::with_capacity(columns.len());
    for Column { name, ty } in columns {
        value::for_each_word(*ty, &mut name.clone(), &mut |name, ty| words.push(Column { name: name.into(), ty }));
    }
    words
}

pub fn columns<'a>(ports: impl IntoIterator<Item = &'a Port>) -> Vec<Column> {
    let mut columns = Vec::new();
    ports.into_iter().for_each(|port| push_columns(&mut columns, port.name.to_string(), port.ty));
    columns
}

/// The columns of the root's outputs, then those of each probe.
pub fn output_columns(plan: &Plan, probes: &[Probe]) -> Vec<Column> {
    let mut columns = columns(plan.outputs());
    probes.iter().for_each(|probe| push_columns(&mut columns, plan.probe_path(probe), probe.ty));
    columns
}

fn push_columns(columns: &mut Vec<Column>, mut name: String, ty: Type) {
    value::for_each_leaf(ty, &mut name, &mut |name, ty| columns.push(Column { name: name.into(), ty }));
}

/// Appends the cells of [`output_columns`] for the machine's last cycle.
pub fn sample(machine: &mut Machine, probes: &[Probe], row: &mut Row) {
    let mut push = |words: Option<&[Word]>, ty: Type| match words {
        Some(words) => row.extend(words.iter().copied().map(Some)),
        None => row.extend(std::iter::repeat_n(None, value::width(ty))),
    };
    for (position, port) in machine.plan().outputs().iter().enumerate() {
        push(machine.output(position), port.ty);
    }
    let mut words = Vec::new();
    for probe in probes {
        push(machine.read(probe, &mut words).then_some(&words), probe.ty);
    }
}
