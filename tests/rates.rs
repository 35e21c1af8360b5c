//! End-to-end tests of models with rates.

mod errors;
mod generated;
mod modes;
mod paper;
mod prelude;
mod random;
mod scade;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::Scratch;

/// A model in a folder of its own, whose root is `main`.
struct Model {
    scratch: Scratch,
    file: &'static str,
}

fn prelude(text: &str) -> Model {
    Model { scratch: Scratch::with(&[("model.plu", text)]), file: "model.plu" }
}

fn scade(text: &str) -> Model {
    Model { scratch: Scratch::with(&[("model.scade", text)]), file: "model.scade" }
}

impl Model {
    /// What `check --rates` prints for the root.
    #[track_caller]
    fn report(&self) -> String {
        let all = self.scratch.succeed(&["check", self.file, "--rates"]);
        let mut lines = all.lines().skip_while(|line| !line.starts_with("main: "));
        let own = lines.next().into_iter().chain(lines.take_while(|line| line.starts_with(' ')));
        own.map(|line| format!("{line}\n")).collect()
    }

    /// The clock of each variable of the root.
    #[track_caller]
    fn clocks(&self) -> BTreeMap<String, String> {
        let report = self.report();
        let pairs = report.lines().filter_map(|line| line.strip_prefix("  ")?.split_once(": "));
        pairs.map(|(name, clock)| (name.to_owned(), clock.to_owned())).collect()
    }

    #[track_caller]
    fn assert_clocks(&self, expected: &[(&str, &str)]) {
        let clocks = self.clocks();
        expected.iter().for_each(|(name, clock)| assert_eq!(clocks[*name], *clock, "the clock of {name}"));
    }

    /// The errors, as `check` gives them in JSON.
    fn errors(&self) -> Vec<Value> {
        let run = self.scratch.run(&["check", self.file, "--message-format", "json"]);
        let errors: Vec<Value> = run.messages().into_iter().filter(|message| message["severity"] == "error").collect();
        assert_eq!(run.status, i32::from(!errors.is_empty()));
        errors
    }

    /// Asserts that there is one error, of this analysis and code, whose text has each of `words`.
    #[track_caller]
    fn assert_error(&self, analysis: &str, code: &str, words: &[&str]) {
        let (errors, shown) = (self.errors(), self.scratch.run(&["check", self.file]).stderr);
        let found = Vec::from_iter(errors.iter().map(|it| (it["analysis"].as_str(), it["code"].as_str())));
        assert_eq!(found, [(Some(analysis), Some(code))], "{shown}");
        assert!(errors[0]["line"].as_u64() > Some(0), "{shown}");
        words.iter().for_each(|word| assert!(shown.contains(word), "no `{word}` in\n{shown}"));
    }

    /// The output trace. Each input is its name and its cells, parted by spaces.
    #[track_caller]
    fn trace(&self, file: &str, engine: &str, inputs: &[impl AsRef<str>], cycles: usize) -> String {
        let columns: Vec<Vec<&str>> = inputs.iter().map(|input| input.as_ref().split(' ').collect()).collect();
        let row =
            |row: usize| Vec::from_iter(columns.iter().map(|it| it.get(row).copied().unwrap_or(""))).join(",") + "\n";
        self.scratch.write("in.csv", (0..=cycles).map(row).collect::<String>());
        let cycles = cycles.to_string();
        let mut arguments = vec!["sim", file, "--root", "main", "--engine", engine, "--cycles", &cycles];
        arguments.extend(if inputs.is_empty() { &[][..] } else { &["--inputs", "in.csv"] });
        self.scratch.succeed(&arguments)
    }

    /// Asserts the outputs in both engines. They are written as the inputs are.
    #[track_caller]
    fn assert_runs(&self, inputs: &[&str], outputs: &[&str]) {
        let cycles = outputs[0].split(' ').count() - 1;
        for engine in ["interp", "c"] {
            assert_eq!(columns(&self.trace(self.file, engine, inputs, cycles)), outputs, "with the engine {engine}");
        }
    }

    /// The same, and in the interpreter after a conversion to each format.
    #[track_caller]
    fn assert_runs_in_every_format(&self, inputs: &[&str], outputs: &[&str]) {
        self.assert_runs(inputs, outputs);
        for file in ["a/out.scade", "b/out.ron", "c/out.xscade", "d/out.etp"] {
            self.scratch.succeed(&["convert", self.file, "-o", file]);
            let trace = self.trace(file, "interp", inputs, outputs[0].split(' ').count() - 1);
            assert_eq!(columns(&trace), outputs, "in {file}");
        }
    }

    /// The table of rates that `gen` writes into `c/`.
    #[track_caller]
    fn table(&self) -> Value {
        self.scratch.succeed(&["gen", self.file, "--root", "main", "-o", "c"]);
        serde_json::from_str(&self.scratch.read("c/syncline_rates.json")).unwrap()
    }
}

/// Each column of a trace as its name and its cells.
fn columns(trace: &str) -> Vec<String> {
    let rows: Vec<Vec<&str>> = trace.lines().map(|row| row.split(',').collect()).collect();
    (0..rows[0].len()).map(|column| Vec::from_iter(rows.iter().map(|row| row[column])).join(" ")).collect()
}
