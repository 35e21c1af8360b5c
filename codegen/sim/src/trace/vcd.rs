//! Value change dumps (IEEE 1364). The time of a cycle is its number.

use std::fmt;
use std::io::{self, Write};

use syncline_check::typed::{Type, TypeKind};

use super::{Column, Row};
use crate::value::{Scalar, Word, is_float};

pub(super) struct Vcd {
    previous: Row,
    cycles: u64,
}

impl Vcd {
    pub fn start(out: &mut impl Write, title: &str, columns: &[Column]) -> io::Result<Self> {
        writeln!(out, "$version Syncline $end\n$timescale 1 ms $end\n$scope module {} $end", identifier(title))?;
        for (position, column) in columns.iter().enumerate() {
            let (code, name) = (Code(position), identifier(&column.name));
            let kind = if is_float(column.ty) { "real" } else { "wire" };
            if let names @ [_, ..] = column.ty.enumerators() {
                let legend: Vec<_> = names.iter().zip(0..).map(|(name, value)| format!("{value}={name}")).collect();
                writeln!(out, "$comment {name}: {} $end", legend.join(" "))?;
            }
            writeln!(out, "$var {kind} {} {code} {name} $end", bits(column.ty))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        Ok(Self { previous: vec![None; columns.len()], cycles: 0 })
    }

    pub fn write(&mut self, out: &mut impl Write, columns: &[Column], row: &Row) -> io::Result<()> {
        self.cycles += 1;
        if self.cycles > 1 && self.previous == *row {
            return Ok(());
        }
        writeln!(out, "#{}", self.cycles)?;
        for (position, ((column, &cell), previous)) in columns.iter().zip(row).zip(&mut self.previous).enumerate() {
            if std::mem::replace(previous, cell) == cell && self.cycles > 1 {
                continue;
            }
            let (code, bits) = (Code(position), bits(column.ty));
            match cell {
                Some(word) if is_float(column.ty) => writeln!(out, "r{} {code}", Scalar(column.ty, word))?,
                None if is_float(column.ty) => writeln!(out, "rnan {code}")?,
                Some(word) if bits == 1 => writeln!(out, "{word}{code}")?,
                None if bits == 1 => writeln!(out, "z{code}")?,
                Some(word) => writeln!(out, "b{:b} {code}", word & (Word::MAX >> (64 - bits)))?,
                None => writeln!(out, "bz {code}")?,
            }
        }
        Ok(())
    }

    /// Gives the last cycle its length.
    pub fn finish(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "#{}", self.cycles + 1)
    }
}

fn bits(ty: Type) -> u32 {
    match ty.kind() {
        TypeKind::Bool => 1,
        TypeKind::Char => 8,
        TypeKind::Integer(integer) => integer.bits.into(),
        TypeKind::Enum { enumerators, .. } => enumerators.len().next_power_of_two().ilog2().max(1),
        _ => 64,
    }
}

/// Brackets would be read as a range of bits, and a space or a `$` as the end of the name.
fn identifier(name: &str) -> String {
    let safe = |it: char| match it {
        '[' => '(',
        ']' => ')',
        _ if it == '$' || !it.is_ascii_graphic() => '_',
        _ => it,
    };
    name.chars().map(safe).collect()
}

/// The short name of a variable, in letters only.
#[derive(Clone, Copy)]
struct Code(usize);

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut digits = std::iter::successors(Some(self.0), |rest| Some(rest / 26).filter(|&rest| rest > 0));
        digits.try_for_each(|digit| write!(formatter, "{}", char::from(b'A' + (digit % 26) as u8)))
    }
}
