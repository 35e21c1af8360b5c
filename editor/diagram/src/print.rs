//! Parts of the graph form as Scade text.

use rustc_hash::FxHashMap;
use syncline_model::graph::{Block, Scope};
use syncline_model::{ElementId, ast, convert, syntax};

use crate::Context;

/// The declarations and the statements of a scope, with its wires folded into expressions.
pub fn scope(context: Context, scope: &Scope) -> String {
    let mut folded = convert::scope_to_core(scope);
    convert::fold_wires(&mut folded, &[], &[], context.catalog, context.package);
    let signals = folded.signals.iter().map(|signal| format!("sig {};", signal.name.name));
    let locals = folded.locals.iter().map(|local| format!("var {};", syntax::display(local)));
    let lines: Vec<String> = signals.chain(locals).chain(folded.statements.iter().map(statement)).collect();
    lines.join("\n")
}

/// The statement of each of `blocks`, with its comments.
pub fn blocks(scope: &Scope, blocks: &[ElementId]) -> Vec<(ElementId, String)> {
    let statements = convert::scope_to_core(scope).statements;
    let by_block: FxHashMap<_, _> =
        statements.iter().map(|statement| (statement.origin.0.element(), statement)).collect();
    blocks.iter().filter_map(|&block| Some((block, syntax::print(*by_block.get(&Some(block))?)))).collect()
}

fn statement(statement: &ast::Statement) -> String {
    use ast::StatementKind::*;
    match statement.kind {
        Equation { .. } | Assertion(_) | Emission { .. } => syntax::display(statement),
        Automaton(_) | IfBlock(_) | WhenBlock(_) => syntax::print(statement),
    }
}

/// The comments of a block, as one paragraph.
pub fn comments(block: &Block) -> String {
    let comments = block.notes.iter().filter_map(|note| match note {
        ast::Note::Comment(text) | ast::Note::TrailingComment(text) => Some(text),
        ast::Note::ClosingComment(_) | ast::Note::Pragma(_) => None,
    });
    comments.flat_map(|text| text.split_whitespace()).collect::<Vec<_>>().join(" ")
}
