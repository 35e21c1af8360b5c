//! Many programs as one model, so that one run of the C compiler serves them all.

use std::fmt::Write;

use crate::generate::types::{INT32, Size, TYPES, Type, edgy_integer};
use crate::generate::{Program, SENSOR, inputs};
use crate::marks::plain;

pub const ROOT: &str = "Batch";

const CYCLES: usize = 48;

/// The input `event` of the programs. As a port of the root, an export would give it other columns.
const EVENT: &str =
    "event = (case u16 mod 4 of | 0: Quiet | 1: Press(u8) | 2: Drag(cell.at, f) | _: Dial(m, w[1 .. 2]));";

/// Program `i` is package `Pi`, and its outputs are `oi_0`, `oi_1` and so on.
pub fn model(programs: &[&Program]) -> String {
    let mut text = format!("{TYPES}sensor {SENSOR}: int32;\n");
    let (mut outputs, mut calls) = (Vec::new(), String::new());
    for (index, program) in programs.iter().enumerate() {
        writeln!(text, "package P{index}\n{}end;", plain(&program.text)).unwrap();
        let names: Vec<String> = (0..program.outputs.len()).map(|output| format!("o{index}_{output}")).collect();
        outputs.extend(names.iter().zip(&program.outputs).map(|(name, ty)| format!("{name}: {ty}")));
        writeln!(calls, "{} = P{index}::Main({});", names.join(", "), program.inputs.join(", ")).unwrap();
    }
    let inputs: Vec<String> = ports().map(|(name, ty)| format!("{name}: {ty}")).collect();
    // The sensor is read here so that the model has its column, whatever the programs read.
    let ports = format!("({}) returns (sensed: int32; {})", inputs.join("; "), outputs.join("; "));
    text + &format!("node {ROOT}{ports}\nvar event: Event;\nlet\n{EVENT}\nsensed = {SENSOR};\n{calls}tel\n")
}

fn ports() -> impl Iterator<Item = (&'static str, Type)> {
    inputs().into_iter().filter(|(_, ty)| !ty.is_variant())
}

/// The type of each column of the output trace, and the position of the program that it belongs to.
pub fn output_columns(programs: &[&Program]) -> Vec<(usize, Type)> {
    let mut columns = vec![(0, INT32)];
    for (index, program) in programs.iter().enumerate() {
        let mut leaves = Vec::new();
        program.outputs.iter().for_each(|ty| add_leaves(String::new(), ty.clone(), &mut leaves));
        columns.extend(leaves.into_iter().map(|(_, ty)| (index, ty)));
    }
    columns
}

/// The position of the first program that a message names, in Scade or in C.
pub fn named_in(message: &str) -> Option<usize> {
    message.match_indices('P').find_map(|(at, _)| message[at + 1..].split_once(['_', ':'])?.0.parse().ok())
}

/// The same inputs for every run, so that a program behaves the same in any batch.
pub fn input_trace() -> String {
    let mut columns = Vec::new();
    for (name, ty) in ports().chain([(SENSOR, INT32)]) {
        add_leaves(name.to_owned(), ty, &mut columns);
    }
    let mut rng = fastrand::Rng::with_seed(6);
    let mut rows = vec![columns.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>().join(",")];
    rows.extend(
        (0..CYCLES).map(|_| columns.iter().map(|(name, ty)| cell(&mut rng, name, ty)).collect::<Vec<_>>().join(",")),
    );
    rows.join("\n") + "\n"
}

fn add_leaves(name: String, ty: Type, columns: &mut Vec<(String, Type)>) {
    match &ty {
        Type::Array(element, Size::Fixed(size)) => {
            (0..*size).for_each(|index| add_leaves(format!("{name}[{index}]"), (**element).clone(), columns));
        }
        Type::Struct(_) => {
            ty.fields().into_iter().for_each(|(label, ty)| add_leaves(format!("{name}.{label}"), ty, columns))
        }
        _ => columns.push((name, ty)),
    }
}

fn cell(rng: &mut fastrand::Rng, column: &str, ty: &Type) -> String {
    match *ty {
        // Rare events let states last, and resets leave memories time to fill.
        Type::Bool if column == "q" => (rng.u32(..4) == 0).to_string(),
        Type::Int { signed, bits } => edgy_integer(rng, signed, bits).to_string(),
        Type::Float(_) if rng.u32(..6) == 0 => {
            rng.choice(["nan", "inf", "-inf", "-0.0", "3e9", "-1e19", "1e-40"]).unwrap().to_owned()
        }
        Type::Float(_) => format!("{:.2}", f64::from(rng.i32(-500..900)) / 100.0),
        _ => (*rng.choice(ty.cases()).unwrap()).to_owned(),
    }
}
