//! Trees to text.

mod body;
mod callee;
mod declaration;
mod expr;
mod layout;
mod notes;
mod operator;
mod types;

use std::ops::Range;

use super::quoting::quote;
use super::token::{Kind, is_operator_word, is_word};
use crate::ast::{
    Callee, Clock, Declaration, Expr, File, Interface, Operator, Pattern, Rate, Returns, Scope, Statement, Type,
    TypeDefinition, Variable,
};
use crate::diagnostic::Diagnostic;
use crate::{FileId, Origin, Place};
use layout::{Break, Layout, Lines};

/// What can be printed.
pub trait Print {
    #[doc(hidden)]
    fn write(&self, printer: &mut Printer<'_>);
}

/// Scade text, and what each stretch of it stands for.
#[derive(Clone, Debug, Default)]
pub struct Printed {
    pub text: String,
    /// The bytes of each declaration's name, variable, statement, state, transition and expression that has a place.
    /// They are in the order of their starts, and an outer one comes before those inside it.
    pub ranges: Vec<(Range<usize>, Place)>,
}

/// Scade, as a person would write it.
pub fn print<T: Print + ?Sized>(tree: &T) -> String {
    Printer::new(Style::Scade, false).run(tree).text
}

pub fn print_file(file: &File) -> String {
    print(file)
}

pub fn print_mapped<T: Print + ?Sized>(tree: &T) -> Printed {
    Printer::new(Style::Scade, true).run(tree)
}

/// The stored syntax, which [`super::parse_fragment`] reads back as the same tree. An expression takes one line.
pub fn stored<T: Print + ?Sized>(tree: &T) -> String {
    trimmed(Printer::new(Style::Stored, false).run(tree).text)
}

/// One line for a diagram or a message, with no notes and no instance names.
pub fn display<T: Print + ?Sized>(tree: &T) -> String {
    trimmed(Printer::new(Style::Display, false).run(tree).text)
}

/// Lays out the text of a file, keeping the blank lines that part its equations and declarations.
pub fn format(text: &str, file: FileId) -> Result<String, Vec<Diagnostic>> {
    let (tree, errors) = super::parse_file(text, file);
    if !errors.is_empty() {
        return Err(errors);
    }
    Ok(Printer { semicolons: &notes::semicolons(text, file), ..Printer::new(Style::Scade, false) }.run(&tree).text)
}

fn trimmed(mut text: String) -> String {
    text.truncate(text.trim_end_matches([' ', '\n']).len());
    text
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Scade,
    Stored,
    Display,
}

pub struct Printer<'a> {
    style: Style,
    out: Layout,
    /// Those of the text that the tree was read from, where its blank lines are to be kept.
    semicolons: &'a [(u32, bool)],
}

impl Printer<'_> {
    fn new(style: Style, with_ranges: bool) -> Self {
        let lines = match style {
            Style::Scade => Lines::Wrapped,
            Style::Stored => Lines::Unwrapped,
            Style::Display => Lines::One,
        };
        Self { style, out: Layout::new(lines, with_ranges), semicolons: &[] }
    }

    fn run<T: Print + ?Sized>(mut self, tree: &T) -> Printed {
        tree.write(&mut self);
        let (text, ranges) = self.out.finish();
        Printed { text, ranges }
    }

    fn put(&mut self, text: &str) {
        self.out.write(text);
    }

    fn put_if(&mut self, condition: bool, text: &str) {
        if condition {
            self.put(text);
        }
    }

    /// A place to break, then `text`.
    fn put_breaking(&mut self, how: Break, text: &str) {
        self.out.may_break(how);
        self.put(text);
    }

    fn line(&mut self, text: &str) {
        self.put(text);
        self.out.end_line();
    }

    fn group(&mut self, content: impl FnOnce(&mut Self)) {
        self.out.open_group();
        content(self);
        self.out.close_group();
    }

    fn indented(&mut self, content: impl FnOnce(&mut Self)) {
        self.out.end_line();
        self.out.indent();
        content(self);
        self.out.end_line();
        self.out.dedent();
    }

    fn ranged(&mut self, origin: Origin, content: impl FnOnce(&mut Self)) {
        if origin.0 == Place::Nowhere {
            return content(self);
        }
        self.out.start_range(origin.0);
        content(self);
        self.out.end_range();
    }

    fn joined<T>(&mut self, items: &[T], separator: &str, how: Break, mut item: impl FnMut(&mut Self, &T)) {
        for (index, next) in items.iter().enumerate() {
            if index > 0 {
                self.put(separator);
                self.put_breaking(how, " ");
            }
            item(self, next);
        }
    }

    /// Items with commas between two brackets, as many to a line as fit.
    fn bracketed<T>(&mut self, opener: &str, items: &[T], closer: &str, item: impl FnMut(&mut Self, &T)) {
        self.group(|printer| {
            printer.put(opener);
            printer.joined(items, ",", Break::Fill, item);
            printer.put(closer);
        });
    }

    /// Like [`Self::bracketed`], but one to a line unless all fit, and `?` for none.
    fn braced<T>(&mut self, items: &[T], item: impl FnMut(&mut Self, &T)) {
        self.group(|printer| {
            printer.put("{");
            printer.put_breaking(Break::All, if items.is_empty() { "?" } else { "" });
            printer.joined(items, ",", Break::All, item);
            printer.put_breaking(Break::Closing, "}");
        });
    }

    fn name(&mut self, name: &str) {
        let is_reserved = || Kind::keyword(name).is_some() || (self.style == Style::Stored && is_operator_word(name));
        if self.style == Style::Display || (is_word(name) && !is_reserved()) {
            self.put(name);
        } else {
            self.put(&quote(name, '`'));
        }
    }

    /// `'x`, where a keyword is as good as any word.
    fn quoted_name(&mut self, name: &str) {
        self.put("'");
        if is_word(name) { self.put(name) } else { self.name(name) }
    }

    fn path(&mut self, path: &str) {
        for (index, segment) in path.split("::").enumerate() {
            self.put_if(index > 0, "::");
            self.name(segment);
        }
    }

    fn unparsed(&mut self, text: &str) {
        if self.style == Style::Display {
            return self.put(&text.split_whitespace().collect::<Vec<_>>().join(" "));
        }
        self.put("?");
        self.put(&quote(text, '"'));
    }
}

macro_rules! printable {
    ($($tree:ty => $rule:ident,)*) => {
        $(impl Print for $tree {
            fn write(&self, printer: &mut Printer<'_>) {
                printer.$rule(self);
            }
        })*
    };
}

printable! {
    File => file,
    Declaration => declaration,
    [Declaration] => declarations,
    Operator => operator,
    Interface => interface,
    Variable => variable,
    Scope => lone_scope,
    Statement => statement,
    [Statement] => statements,
    Vec<Statement> => statements,
    Returns => returned_names,
    Expr => expr,
    Callee => callee,
    Clock => clock,
    Rate => rate,
    Pattern => pattern,
    Type => ty,
    TypeDefinition => type_definition,
}
