//! Every change to a model: commands, the one function that applies them, and the history that undoes them.
//!
//! Edits make no geometry. What they create has no placement, and what they remove loses its own.

mod bodies;
mod calls;
mod clipboard;
mod command;
mod control;
mod declarations;
mod delete;
mod extract;
mod fields;
mod flags;
mod history;
mod insert;
mod mentions;
mod pages;
mod patterns;
mod pins;
mod queries;
mod relocate;
mod rename;
mod set_text;
mod site;
#[cfg(test)]
mod tests;
mod variables;
mod wiring;

use std::cell::OnceCell;

pub use clipboard::{Clip, copy};
pub use command::*;
pub use fields::text_of;
pub use flags::flag_of;
pub use history::History;
pub use queries::{definition_of, undeclared, uses_of};

use crate::graph::{Catalog, Model, Tag};
use crate::{ElementId, IdSource, Name, Place, ast};

/// Why an edit was not made, as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

impl Refusal {
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }

    fn gone() -> Self {
        Self::new("that is no longer in the model")
    }
}

impl From<crate::syntax::SyntaxError> for Refusal {
    fn from(error: crate::syntax::SyntaxError) -> Self {
        Self(error.help.map_or(error.message.clone(), |help| format!("{}: {help}", error.message)))
    }
}

type Outcome<T = ()> = Result<T, Refusal>;
type Created = Outcome<Vec<ElementId>>;

fn refuse<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Refusal::new(reason))
}

/// Gives the type of an output pin, as the checker found it.
pub type WireTypes<'a> = &'a dyn Fn(Place) -> Option<ast::Type>;

/// Gives the ids of what the edit made, the main one first. A refused edit leaves `model` as it was.
pub fn apply(model: &mut Model, edit: Edit, ids: &mut IdSource) -> Created {
    apply_with(model, edit, ids, &|_| None)
}

/// Like [`apply`], with the types that a wire needs when it becomes a variable or a port.
pub fn apply_with(model: &mut Model, edit: Edit, ids: &mut IdSource, wire_types: WireTypes<'_>) -> Created {
    let mut editor = Editor { before: model, catalog: &OnceCell::new(), model: model.clone(), ids, wire_types };
    let created = editor.run(edit)?;
    editor.drop_stale_placements();
    *model = editor.model;
    Ok(created)
}

/// An edit under way. It reads the model as it was, and writes a copy that shares all it leaves alone.
struct Editor<'a> {
    before: &'a Model,
    catalog: &'a OnceCell<Catalog>,
    model: Model,
    ids: &'a mut IdSource,
    wire_types: WireTypes<'a>,
}

impl<'a> Editor<'a> {
    fn run(&mut self, edit: Edit) -> Created {
        let one = |id| vec![id];
        let none = |()| Vec::new();
        match edit {
            Edit::AddDeclaration { package, kind } => self.add_declaration(package, kind).map(one),
            Edit::MoveDeclaration { id, package } => self.move_declaration(id, package).map(none),
            Edit::Delete(ids) => self.delete(&ids).map(none),
            Edit::SetText { id, field, text } => self.set_text(id, field, &text).map(none),
            Edit::SetFlag { id, flag, on } => self.set_flag(id, flag, on).map(none),
            Edit::AddVariable { owner, role, name, ty } => self.add_variable(owner, role, name, &ty).map(one),
            Edit::MoveVariable { id, role, index } => self.move_variable(id, role, index).map(none),
            Edit::SetSettings(settings) => {
                self.model.settings = settings;
                Ok(Vec::new())
            }
            Edit::SetLibraries { references, libraries } => {
                (self.model.references, self.model.libraries) = (references, libraries);
                Ok(Vec::new())
            }
            Edit::AddPage { owner } => self.add_page(owner).map(one),
            Edit::Place { operator, placements } => self.place(operator, placements).map(none),
            Edit::InsertText { owner, text } => self.insert_text(owner, &text),
            Edit::AddNote { owner, text } => self.add_note(owner, text).map(one),
            Edit::Connect { from, to } => self.connect(from, to).map(one),
            Edit::Splice { block, wire } => self.splice(block, wire),
            Edit::AddPin(block) => self.change_pin_count(block, pins::Change::Add).map(none),
            Edit::RemovePin(block) => self.change_pin_count(block, pins::Change::Remove).map(none),
            Edit::Wrap { block, wrapper } => self.wrap(block, wrapper).map(none),
            Edit::Unwrap(block) => self.unwrap(block).map(none),
            Edit::MoveToScope { blocks, owner } => self.move_to_scope(&blocks, owner),
            Edit::Paste { owner, diagram, automaton, clip } => self.paste(owner, diagram, automaton, clip),
            Edit::Extract(blocks) => self.extract(&blocks),
            Edit::ToText(operator) => self.write_as_text(operator).map(none),
            Edit::ToDiagram(operator) => self.draw(operator).map(none),
            Edit::AddState { automaton } => self.add_state(automaton).map(one),
            Edit::AddTransition { from, to, kind } => self.add_transition(from, to, kind).map(one),
            Edit::Fork(transition) => self.fork(transition).map(one),
            Edit::Reattach { transition, from, to } => self.reattach(transition, from, to).map(none),
            Edit::SetTransitionKind { transition, kind } => self.set_transition_kind(transition, kind).map(none),
            Edit::SetPriority { transition, priority } => self.set_priority(transition, priority).map(none),
            Edit::AddBranch(block) => self.add_branch(block),
            Edit::SetDisplay { id, display } => self.set_display(id, display),
        }
    }

    /// The global names of the model as it was.
    fn catalog(&self) -> &'a Catalog {
        self.catalog.get_or_init(|| Catalog::new(self.before))
    }

    fn tag(&mut self) -> Tag {
        Tag::new(self.ids.fresh())
    }
}

/// The first of `stem1`, `stem2`... that is not taken.
fn numbered(stem: &str, is_taken: impl Fn(Name) -> bool) -> Name {
    let stem = stem.trim_end_matches(|character: char| character.is_ascii_digit());
    (1_u64..).map(|number| Name::from(format!("{stem}{number}"))).find(|&name| !is_taken(name)).unwrap_or_default()
}

/// `wanted` if it is not taken, or else a numbered name like it.
fn free_name(wanted: Name, is_taken: impl Fn(Name) -> bool) -> Name {
    if is_taken(wanted) { numbered(&wanted, is_taken) } else { wanted }
}

fn checked_name(text: &str) -> Outcome<Name> {
    match text.trim() {
        "" => refuse("a name cannot be empty"),
        name if crate::syntax::is_keyword(name) => refuse(format!("`{name}` is a keyword")),
        name if crate::syntax::is_identifier(name) => Ok(name.into()),
        name => refuse(format!("`{name}` is not a name: use letters, digits and `_`, and do not start with a digit")),
    }
}
