//! What the two forms of scenario share: paths, values, aliases and tolerances, which carry from file to file.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::{FileId, Place, Span};

use super::{Check, Command, MAX_ERRORS, Script, Subject, Tolerance};
use crate::value::{self, Cell, Word};
use crate::{Plan, PortRole, quoted};

/// A piece of the file at hand.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'t> {
    pub text: &'t str,
    pub start: usize,
}

impl Token<'_> {
    pub fn slice(self, range: std::ops::Range<usize>) -> Self {
        Self { start: self.start + range.start, text: &self.text[range] }
    }

    pub fn from(self, offset: usize) -> Self {
        self.slice(offset..self.text.len())
    }

    pub fn trim(self) -> Self {
        let start = self.text.len() - self.text.trim_start().len();
        self.slice(start..start + self.text.trim().len())
    }

    /// Without the braces that quote it.
    pub fn unbraced(self) -> Self {
        let inside = self.text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        inside.map_or(self, |inside| self.slice(1..1 + inside.len()).trim())
    }
}

pub(super) type Read<T = ()> = Result<T, Box<Diagnostic>>;

pub(super) struct Reader<'p> {
    plan: &'p Plan,
    pub file: FileId,
    pub script: Script,
    pub paths: FxHashMap<String, String>,
    pub values: FxHashMap<String, String>,
    pub tolerance: Tolerance,
    pub path_tolerances: Vec<(Subject, Tolerance)>,
    subjects: FxHashMap<String, Subject>,
    /// The last value that each subject was checked against, which an empty component repeats.
    expected: FxHashMap<Subject, Arc<[Option<Word>]>>,
    errors: Vec<Diagnostic>,
}

impl<'p> Reader<'p> {
    pub fn new(plan: &'p Plan) -> Self {
        Self {
            plan,
            file: FileId::fresh(),
            script: Script::default(),
            paths: FxHashMap::default(),
            values: FxHashMap::default(),
            tolerance: Tolerance::default(),
            path_tolerances: Vec::new(),
            subjects: FxHashMap::default(),
            expected: FxHashMap::default(),
            errors: Vec::new(),
        }
    }

    pub fn finish(mut self) -> Result<Script, Vec<Diagnostic>> {
        let after_last_cycle = self.script.commands.iter().rev().take_while(|it| !matches!(it, Command::Cycle(_)));
        let unmade = after_last_cycle.filter_map(|it| if let Command::Check(check) = it { Some(check) } else { None });
        if let Some(check) = unmade.last() {
            let message = "no cycle follows this check, so it is never made";
            self.script.warnings.push(Diagnostic::warning(Analysis::Simulation, "W0807", check.place, message));
        }
        let whole = Place::Line { file: self.file, line: 0 };
        if self.errors.is_empty() && self.script.cycles() == 0 {
            self.errors.push(*crate::error("E0804", whole, "this scenario runs no cycle"));
        } else if !self.script.commands.iter().any(|command| matches!(command, Command::Check(_))) {
            let message = "this scenario checks nothing";
            self.script.warnings.push(Diagnostic::warning(Analysis::Simulation, "W0807", whole, message));
        }
        if self.errors.is_empty() {
            let set: std::collections::BTreeSet<_> = self.script.input_changes().map(|change| change.1).collect();
            self.errors.extend(self.plan.interface().unsupplied(|port| set.range(port.words()).next().is_some()));
        }
        if self.errors.is_empty() { Ok(self.script) } else { Err(self.errors) }
    }

    /// Keeps the error, if any. False once there are too many to go on.
    pub fn note(&mut self, result: Read) -> bool {
        if self.errors.len() < MAX_ERRORS {
            self.errors.extend(result.err().map(|error| *error));
        }
        self.errors.len() < MAX_ERRORS
    }

    pub fn place(&self, token: Token) -> Place {
        Span { file: self.file, start: token.start as u32, end: (token.start + token.text.len()) as u32 }.into()
    }

    pub fn error(&self, token: Token, message: impl Into<String>) -> Box<Diagnostic> {
        crate::error("E0804", self.place(token), message)
    }

    /// The path with its alias, if it starts with one, replaced.
    pub fn expand(&self, path: &str) -> String {
        let (name, selectors) = value::split_selectors(path);
        let alias = self.paths.get(path).cloned();
        alias.unwrap_or_else(|| format!("{}{selectors}", self.paths.get(name).map_or(name, String::as_str)))
    }

    pub fn subject(&mut self, token: Token) -> Read<Subject> {
        let path = self.expand(token.text);
        if let Some(known) = self.subjects.get(&path) {
            return Ok(known.clone());
        }
        let subject = self.resolve(&path).map_err(|message| self.error(token, message))?;
        self.subjects.insert(path, subject.clone());
        Ok(subject)
    }

    fn resolve(&self, path: &str) -> Result<Subject, String> {
        let below_root = self.plan.interface().below_root(path);
        if let Some((port, selectors)) = self.plan.interface().find_input(path)
            && (below_root.is_none() || port.role == PortRole::Input)
        {
            let (offset, ty) = value::select(port.ty, selectors)?;
            return Ok(Subject::Input { offset: port.offset + offset, ty });
        }
        self.plan.probe(path).map(|probe| Subject::Flow(Arc::new(probe))).map_err(|message| {
            match path.split_once('/') {
                Some((first, _)) if below_root.is_none() => {
                    format!("the path starts at {}, but the root is `{}`", quoted(first), self.plan.root().path)
                }
                _ => message,
            }
        })
    }

    fn cells(&self, subject: &Subject, token: Token) -> Read<Vec<Cell>> {
        let inside = token.unbraced();
        let first_name = inside.text.split_once(':').filter(|(_, rest)| !rest.starts_with(':')).map(|it| it.0.trim());
        let names_a_field = subject.ty().fields().iter().any(|field| Some(field.name.as_str()) == first_name);
        let token = if names_a_field { token } else { inside };
        let is_predicate = inside.text.contains("->") || ["in ", "not "].iter().any(|it| inside.text.starts_with(it));
        if is_predicate && !inside.text.contains('"') {
            return Err(self.error(token, "ranges and predicates are not supported as values"));
        }
        value::parse_literal(subject.ty(), token.text, &|name| self.values.get(name).map(String::as_str)).map_err(
            |it| {
                let rest = token.from(it.offset);
                self.error(rest.slice(0..rest.text.find([',', ')', ' ']).unwrap_or(rest.text.len())), it.message)
            },
        )
    }

    pub fn set(&mut self, subject: &Subject, path: Token, value: Token) -> Read {
        let &Subject::Input { offset, .. } = subject else {
            return Err(
                self.error(path, format!("{} is not an input or a sensor, so it cannot be set", quoted(path.text)))
            );
        };
        let mut words = Vec::new();
        for (cell, at) in self.cells(subject, value)?.into_iter().zip(offset..) {
            match cell {
                Cell::Value(word) => words.push((at, word)),
                Cell::Same => {}
                Cell::Any => return Err(self.error(value, "`?` stands only in a check: an input needs a value")),
            }
        }
        self.script.commands.push(Command::Set(words));
        Ok(())
    }

    /// An empty value is the subject's last one. One that compares nothing ends the check.
    pub fn check(&mut self, subject: &Subject, path: &str, value: Token, cycles: u64, own: Option<Tolerance>) -> Read {
        let before = self.expected.get(subject);
        let expected: Arc<[_]> = match before {
            Some(before) if value.text.is_empty() => Arc::clone(before),
            _ => {
                let merge = |(at, cell): (usize, Cell)| match cell {
                    Cell::Value(word) => Some(word),
                    Cell::Same => before.and_then(|before| before[at]),
                    Cell::Any => None,
                };
                self.cells(subject, value)?.into_iter().enumerate().map(merge).collect()
            }
        };
        self.expected.insert(subject.clone(), Arc::clone(&expected));
        let command = if expected.iter().all(Option::is_none) {
            Command::Uncheck(subject.clone())
        } else {
            let of_path = self.path_tolerances.iter().rev().find(|(whole, _)| contains(whole, subject));
            let tolerance = own.or(of_path.map(|pair| pair.1)).unwrap_or(self.tolerance);
            let (subject, place) = (subject.clone(), self.place(value));
            Command::Check(Check { subject, path: path.into(), expected, tolerance, cycles, place })
        };
        self.script.commands.push(command);
        Ok(())
    }

    pub fn forget_expected(&mut self) {
        self.expected.clear();
    }

    /// `0.01` is absolute, `0.01r` a fraction of the expected value, and `1%` the same fraction.
    pub fn parse_tolerance(&self, token: Token) -> Read<Tolerance> {
        let (number, scale) = match (token.text.strip_suffix('r'), token.text.strip_suffix('%')) {
            (Some(number), _) => (number, Some(1.0)),
            (_, Some(number)) => (number, Some(100.0)),
            _ => (token.text, None),
        };
        match number.trim().replacen(',', ".", 1).parse::<f64>() {
            Ok(amount) if amount >= 0.0 => {
                Ok(Tolerance { amount: amount / scale.unwrap_or(1.0), relative: scale.is_some() })
            }
            _ => Err(self.error(token, format!("{} is not a tolerance, such as 0.01 or 0.01r", quoted(token.text)))),
        }
    }

    pub fn parse_count(&self, token: Token) -> Read<u64> {
        token.text.parse().map_err(|_| self.error(token, format!("{} is not a number of cycles", quoted(token.text))))
    }

    pub fn cycle(&mut self, count: u64) {
        self.script.commands.extend((count > 0).then_some(Command::Cycle(count)));
    }
}

fn contains(whole: &Subject, part: &Subject) -> bool {
    match (whole, part) {
        (Subject::Flow(whole), Subject::Flow(part)) => {
            (&whole.instance, whole.observable) == (&part.instance, part.observable)
                && whole.offset <= part.offset
                && part.offset + value::width(part.ty) <= whole.offset + value::width(whole.ty)
        }
        _ => whole == part,
    }
}

/// The lines of a file, without their ends.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Token<'_>> {
    text.split('\n')
        .scan(0, |start, text| Some(Token { text, start: std::mem::replace(start, *start + text.len() + 1) }))
}
