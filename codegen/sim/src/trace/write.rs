//! Writes a trace as CSV or as VCD.

use std::io::{self, Write};

use super::vcd::Vcd;
use super::{Column, Row};
use crate::value::Scalar;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Csv,
    /// A value change dump, which waveform viewers read.
    Vcd,
}

/// Give it a buffered writer.
pub struct TraceWriter<W> {
    out: W,
    columns: Vec<Column>,
    vcd: Option<Vcd>,
}

impl<W: Write> TraceWriter<W> {
    /// Writes the header. `title` is the name of a dump's outermost scope.
    pub fn new(mut out: W, format: Format, title: &str, columns: Vec<Column>) -> io::Result<Self> {
        let columns = if format == Format::Vcd { super::word_columns(&columns) } else { columns };
        let vcd = match format {
            Format::Vcd => Some(Vcd::start(&mut out, title, &columns)?),
            Format::Csv => {
                let names: Vec<_> = columns.iter().map(|column| csv_text(&column.name)).collect();
                writeln!(out, "{}", names.join(","))?;
                None
            }
        };
        Ok(Self { out, columns, vcd })
    }

    pub fn write(&mut self, row: &Row) -> io::Result<()> {
        if let Some(vcd) = &mut self.vcd {
            return vcd.write(&mut self.out, &self.columns, row);
        }
        for (offset, &Column { ty, .. }) in super::with_offsets(&self.columns) {
            if offset > 0 {
                self.out.write_all(b",")?;
            }
            match row[offset] {
                Some(_) if ty.is_variant() => {
                    let text = super::cell_text(ty, &row[offset..]).unwrap_or_default();
                    self.out.write_all(csv_text(&text).as_bytes())?;
                }
                Some(word) => write!(self.out, "{}", Scalar(ty, word))?,
                None => self.out.write_all(b"-")?,
            }
        }
        self.out.write_all(b"\n")
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn finish(mut self) -> io::Result<W> {
        if let Some(vcd) = &self.vcd {
            vcd.finish(&mut self.out)?;
        }
        self.out.flush().map(|()| self.out)
    }
}

/// An instance name may hold any text, and a variant may hold commas.
fn csv_text(text: &str) -> String {
    if text.contains([',', ';', '"', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.into() }
}
