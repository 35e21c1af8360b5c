//! Reads the Lustre family (Vélus, Lustre V4 and V6, Lustre*) by translating it to the textual core of Scade.
//!
//! Every node of the result keeps its place in the Lustre text, so the checker's messages point there. The translation
//! reports only what it must understand itself, or what Scade would let through.

mod parse;
mod translate;
mod tree;

use std::path::Path;

use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::files::{folder_of, real_path};
use syncline_model::{FileId, Place, ast};

use crate::translation::Translation;
use crate::{faults, paths};
use tree::{Dialect, Item, ItemKind, NodeBody, Statement, StatementKind};

/// How deep `include` may nest.
const MAX_INCLUDE_DEPTH: usize = 100;

pub(crate) fn read(path: &Path) -> Translation {
    let mut result = Translation::empty();
    let (file, mut warnings) = (result.file, Vec::new());
    let own =
        result.read(path, file, |text| recognise(text, file, &mut warnings).map_err(|failure| failure.diagnostic));
    result.diagnostics.append(&mut warnings);
    let (dialect, items) = own.unwrap_or((Dialect::Classic, Vec::new()));
    let items = with_includes(items, path, 1, &mut result);
    let items = if result.diagnostics.iter().any(Diagnostic::is_error) { &[][..] } else { &items };
    (result.parsed, result.root) = translate::translate(items, dialect, &mut result.diagnostics);
    result
}

/// The items of the file at `path`, with those of each file that it includes in the place of its name.
fn with_includes(own: Vec<Item>, path: &Path, depth: usize, result: &mut Translation) -> Vec<Item> {
    let mut items = Vec::new();
    for item in own {
        match item.kind {
            ItemKind::Include(name) => items.extend(include(folder_of(path), name, depth, result)),
            _ => items.push(item),
        }
    }
    items
}

/// Only classic Lustre includes files, and those that it includes are classic too.
fn include(folder: &Path, name: ast::Ident, depth: usize, result: &mut Translation) -> Vec<Item> {
    let (path, file) = (paths::resolve(&real_path(folder), &name.name), FileId::fresh());
    if result.files.contains(&real_path(&path)) {
        return Vec::new();
    }
    let parse = |text: &str| parse::parse(text, file, Dialect::Classic).map_err(|failure| failure.diagnostic);
    if depth > MAX_INCLUDE_DEPTH {
        let message = format!("files are included more than {MAX_INCLUDE_DEPTH} deep");
        result.diagnostics.push(Diagnostic::error(Analysis::Syntax, "E0191", name.origin, message));
    } else if !path.is_file() {
        result.diagnostics.push(faults::missing_file(name.origin.0, &name.name));
    } else if let Some(parsed) = result.read(&path, file, parse) {
        return with_includes(parsed.items, &path, depth + 1, result);
    }
    Vec::new()
}

/// A text that both dialects read is Vélus, with a warning if they group it differently.
fn recognise(text: &str, file: FileId, warnings: &mut Vec<Diagnostic>) -> Result<(Dialect, Vec<Item>), parse::Failure> {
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
            pending.extend(value.operands());
        }
        if let ItemKind::Node(node) = &item.kind {
            declared.insert(node.name.name);
        }
        false
    })
}
