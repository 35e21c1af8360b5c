//! Reads the Lustre family (Vélus, Lustre V4 and V6, Lustre*) by translating it to the textual core of Scade.
//!
//! Every node of the result keeps its place in the Lustre text, so the checker's messages point there. The translation
//! reports only what it must understand itself, or what Scade would let through.

mod parse;
mod translate;
mod tree;

use std::path::{Path, PathBuf};

use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::files::{folder_of, real_path};
use syncline_model::{FileId, Name, Place, Source, Sources, ast, decode};

use crate::{faults, paths};
use tree::{Dialect, Item, ItemKind, NodeBody, Statement, StatementKind};

/// How deep `include` may nest.
const MAX_INCLUDE_DEPTH: usize = 100;

pub(crate) struct Read {
    /// The file that was asked for.
    pub file: FileId,
    /// That file and those that it includes.
    pub sources: Sources,
    pub parsed: ast::File,
    pub diagnostics: Vec<Diagnostic>,
    /// The real paths of the files that were read whole.
    pub files: Vec<PathBuf>,
    /// The node marked `main`, or else the last one.
    pub root: Option<Name>,
}

pub(crate) fn read(path: &Path) -> Read {
    let file = FileId::fresh();
    let mut reader = Reader::default();
    let (dialect, items) = reader.file(path, file, 0).unwrap_or((Dialect::Classic, Vec::new()));
    let Reader { sources, mut diagnostics, files } = reader;
    let items = if diagnostics.iter().any(Diagnostic::is_error) { &[][..] } else { &items };
    let (parsed, root) = translate::translate(items, dialect, &mut diagnostics);
    Read { file, sources, parsed, diagnostics, files, root }
}

#[derive(Default)]
struct Reader {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    files: Vec<PathBuf>,
}

impl Reader {
    fn file(&mut self, path: &Path, file: FileId, depth: usize) -> Option<(Dialect, Vec<Item>)> {
        let decoded = decode::read(path);
        let text = decoded.as_ref().map_or("", |decoded| &decoded.text);
        self.sources.insert(file, Source::new(paths::shown(path), text).into());
        if let Err(error) = &decoded {
            self.diagnostics.push(faults::unreadable(path, file, error));
            return None;
        }
        self.files.push(real_path(path));
        // Only classic Lustre includes files, and those that it includes are classic too.
        let parsed = match depth {
            0 => recognise(text, file, &mut self.diagnostics),
            _ => parse::parse(text, file, Dialect::Classic).map(|parsed| (Dialect::Classic, parsed.items)),
        };
        let conflict = |failure: Box<parse::Failure>| faults::conflict(path, file, text).unwrap_or(failure.diagnostic);
        let (dialect, own) = parsed.map_err(|failure| self.diagnostics.push(conflict(failure))).ok()?;
        let mut items = Vec::new();
        for item in own {
            match item.kind {
                ItemKind::Include(name) => items.extend(self.include(folder_of(path), name, depth + 1)),
                _ => items.push(item),
            }
        }
        Some((dialect, items))
    }

    fn include(&mut self, folder: &Path, name: ast::Ident, depth: usize) -> Vec<Item> {
        let path = paths::resolve(&real_path(folder), &name.name);
        if self.files.contains(&real_path(&path)) {
            return Vec::new();
        }
        if depth > MAX_INCLUDE_DEPTH {
            let message = format!("files are included more than {MAX_INCLUDE_DEPTH} deep");
            self.diagnostics.push(Diagnostic::error(Analysis::Syntax, "E0191", name.origin, message));
        } else if !path.is_file() {
            self.diagnostics.push(faults::missing_file(name.origin.0, &name.name));
        } else if let Some((_, items)) = self.file(&path, FileId::fresh(), depth) {
            return items;
        }
        Vec::new()
    }
}

/// A text that both dialects read is Vélus, with a warning if they group it differently.
fn recognise(
    text: &str,
    file: FileId,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Dialect, Vec<Item>), Box<parse::Failure>> {
    match (parse::parse(text, file, Dialect::Velus), parse::parse(text, file, Dialect::Classic)) {
        (Ok(velus), Ok(classic)) if !velus.is_velus_only => {
            if needs_classic(&velus.items) {
                return Ok((Dialect::Classic, classic.items));
            }
            let pairs = top_expressions(&velus.items).zip(top_expressions(&classic.items));
            warnings.extend(pairs.filter(|(one, other)| one != other).map(|(one, _)| ambiguity(one.origin.0)));
            Ok((Dialect::Velus, velus.items))
        }
        (Ok(velus), _) => Ok((Dialect::Velus, velus.items)),
        (_, Ok(classic)) => Ok((Dialect::Classic, classic.items)),
        (Err(velus), Err(classic)) => Err(if velus.progress > classic.progress { velus } else { classic }),
    }
}

fn ambiguity(place: Place) -> Diagnostic {
    Diagnostic::warning(Analysis::Syntax, "W0190", place, "Vélus and classic Lustre read this expression differently")
        .with_note("nothing in this file tells its dialect, so it is read as Vélus")
        .with_help("add parentheses; or, for classic Lustre, end a node with `tel.`")
}

/// The expressions of a program that has none of the blocks of Vélus.
fn top_expressions(items: &[Item]) -> impl Iterator<Item = &tree::Expr> {
    items.iter().flat_map(statements_of).filter_map(|statement| match &statement.kind {
        StatementKind::Equation { value, .. } | StatementKind::Assert(value) => Some(value),
        _ => None,
    })
}

fn statements_of(item: &Item) -> &[Statement] {
    match &item.kind {
        ItemKind::Node(tree::Node { body: NodeBody::Defined { block, .. }, .. }) => &block.statements,
        _ => &[],
    }
}

/// Vélus calls only the nodes declared above. Any other call, such as `pre(x)`, is classic.
fn needs_classic(items: &[Item]) -> bool {
    let mut declared = rustc_hash::FxHashSet::default();
    items.iter().any(|item| {
        let mut pending: Vec<_> = top_expressions(std::slice::from_ref(item)).collect();
        while let Some(value) = pending.pop() {
            if matches!(&value.kind, tree::ExprKind::Call { callee, .. } if !declared.contains(&callee.name.name)) {
                return true;
            }
            pending.extend(value.velus_operands());
        }
        if let ItemKind::Node(node) = &item.kind {
            declared.insert(node.name.name);
        }
        false
    })
}
