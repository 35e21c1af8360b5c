//! Damaged traces and scenarios get a message or a result, and never a panic.

use syncline_model::Sources;
use syncline_model::diagnostic::render;

use super::*;
use crate::scenario::{Script, Test};
use crate::session::Recording;

const MODEL: &str = "
    package P
      type Mode = enum {Off, On};
      node Cell(x: char) returns (y: char) y = fby(x; 1; x);
      node Main(s: {m: Mode, v: float32^2}; t: char^3; n: int8) returns (o: {m: Mode, v: float32^2}; u: char^3)
      let o = s; u = (map Cell <<3>>)(t); _ = n; tel
    end;";

const FILES: [(&str, &str); 5] = [
    ("trace.csv", "Titre é\ns.m;\"s.v[0]\";t[2];n\nOn;1,5;'a';-0x10\n;;;\n;nan;65;3.0\n"),
    (
        "script.sss",
        "SSM::alias s P::Main/s\nSSM::alias_value v {(1.5_f32, +Inf)}\nSSM::set {s.v} = v\nSSM::set Main/t {\"a\\x41é\"}\n\
         SSM::set_tolerance path=Main/o real= 1%\nSSM::check Main/o {m : P::Off, v : (, ?)} sustain=2 real=0.1r\n\
         SSM::check Main/Cell[1]/y \\\n'\\''\nSSM::cycle 2\nSSM::uncheck Main/o\n",
    ),
    ("rows.csv", "#$CsvFormat=0\n*SCRIPT*;Main/s.v[1];Main/u\n;1,5;\"(,'a',?)\"\nTol;;0.1\nLast, Repeat 2;;?\n"),
    ("columns.csv", "#$CsvFormat=1;;\n;*SCRIPT*;;Repeat 2;Last\n# Inputs\nMain/n;;1;;2\nMain/o.m;;Off;?\n"),
    (
        "all.stp",
        "<Procedure operator=\"P::Main\"><testElements><Record name=\"é&amp;\"><inits>\
         <Scenario persistAs=\"ROWS.csv\"/></inits></Record></testElements></Procedure>",
    ),
];

fn mutate(text: &str, random: &mut fastrand::Rng) -> Vec<u8> {
    const PIECES: [&str; 16] = ["(", ")", "{", "}", "[", "]", "\"", "'", "\\", ",", ";", "\n", "=", "é", "−", "\u{a0}"];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.usize(1..5) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(..4).pow(2)).min(bytes.len());
        let piece = match random.usize(..8) {
            0 => vec![random.u8(..)],
            1 => bytes[start..end].repeat(3),
            2 => b"18446744073709551615".to_vec(),
            3 => Vec::new(),
            _ => PIECES[random.usize(..PIECES.len())].into(),
        };
        bytes.splice(start..end, piece);
    }
    bytes
}

/// `SYNCLINE_MUTATIONS` asks for a longer run.
#[test]
fn no_damage_panics() {
    let count = std::env::var("SYNCLINE_MUTATIONS").map_or(3000, |count| count.parse().unwrap());
    let (folder, plan) = (tempfile::tempdir().unwrap(), Plan::new(instantiate(&parse(&[MODEL]), "P::Main")).unwrap());
    for (name, text) in FILES {
        std::fs::write(folder.path().join(name), text).unwrap();
        assert!(Recording::of_file(&plan, &folder.path().join(name), &mut Sources::default()).unwrap().cycles() > 1);
    }
    let mut refused = 0;
    for seed in 0..count {
        let ((name, text), mut sources) = (FILES[seed as usize % FILES.len()], Sources::default());
        let path = folder.path().join(format!("damaged {name}"));
        std::fs::write(&path, mutate(text, &mut fastrand::Rng::with_seed(seed))).unwrap();
        if let Err(errors) = Recording::of_file(&plan, &path, &mut sources) {
            assert!(render::terminal(&errors[0], &sources, false).contains("E080"), "seed {seed}");
            refused += 1;
        }
        for test in Test::gather(&[path], &mut sources).unwrap_or_default() {
            let _ = Script::read(&plan, &test, &mut sources).map(|script| script.run(&plan, &mut |cycle| cycle < 10));
        }
    }
    assert!(refused > count / 4 && refused < count, "{refused}");
}
