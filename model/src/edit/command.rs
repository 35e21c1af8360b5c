//! What can be done to a model. An `owner` is the operator, state or action whose scope is meant.

use std::sync::Arc;

use super::Clip;
use crate::ast::IteratorKind;
use crate::graph::{Display, Library, LibraryReference, Placement, Settings, TransitionKind};
use crate::{ElementId, Place};

#[derive(Clone, Debug)]
pub enum Edit {
    /// With a free name. A drawn operator is a node with one empty page.
    AddDeclaration {
        package: Option<ElementId>,
        kind: NewDeclaration,
    },
    /// Its uses follow it, and so do the names that it uses.
    MoveDeclaration {
        id: ElementId,
        package: Option<ElementId>,
    },
    /// Any elements, each with all that it holds. Those that are gone, or that cannot go alone, are skipped.
    Delete(Vec<ElementId>),
    /// Text that does not parse is kept as typed where the tree has room for it, and refused elsewhere.
    SetText {
        id: ElementId,
        field: Field,
        text: String,
    },
    SetFlag {
        id: ElementId,
        flag: Flag,
        on: bool,
    },
    /// With no name, it gets a free one. Calls get a pin for a new port.
    AddVariable {
        owner: ElementId,
        role: VariableRole,
        name: Option<String>,
        ty: String,
    },
    /// Reorders a variable, or turns a local into a port and so on. Calls keep their wires.
    MoveVariable {
        id: ElementId,
        role: VariableRole,
        index: usize,
    },
    SetSettings(Settings),
    SetLibraries {
        references: Vec<LibraryReference>,
        libraries: Vec<Arc<Library>>,
    },
    AddPage {
        owner: ElementId,
    },
    /// Changes geometry alone, so the operator's definition keeps its address.
    Place {
        operator: ElementId,
        placements: Vec<(ElementId, Placement)>,
    },

    /// Statements, a body, or a lone expression or operator, as wired blocks. `_` is an open pin. Gives the new
    /// blocks of that scope; for an expression, its top block first.
    InsertText {
        owner: ElementId,
        text: String,
    },
    AddNote {
        owner: ElementId,
        text: String,
    },
    /// From a [`Place::Output`] to a [`Place::Input`], replacing the wire or text at that input. Gives the wire.
    Connect {
        from: Place,
        to: Place,
    },
    /// Puts a block into a wire, by its first open input and its first output. Gives the two wires.
    Splice {
        block: ElementId,
        wire: ElementId,
    },
    AddPin(ElementId),
    /// Removes the last one.
    RemovePin(ElementId),
    Wrap {
        block: ElementId,
        wrapper: Wrapper,
    },
    /// Removes the outermost iterator, `activate` or `restart` of a call.
    Unwrap(ElementId),
    /// A wire that would cross scopes becomes a variable. Gives the blocks that read and write these.
    MoveToScope {
        blocks: Vec<ElementId>,
        owner: ElementId,
    },
    /// Placements are copied as they were, onto `diagram`. States go into `automaton`, or else into a new one.
    Paste {
        owner: ElementId,
        diagram: ElementId,
        automaton: Option<ElementId>,
        clip: Clip,
    },
    /// Moves blocks into a new operator, and calls it in their place. Gives the call, then the operator.
    Extract(Vec<ElementId>),
    ToText(ElementId),
    ToDiagram(ElementId),

    /// The first is initial.
    AddState {
        automaton: ElementId,
    },
    /// `from` is a state, or a transition that ends in a fork. The new one is tried last, and its guard is `true`.
    AddTransition {
        from: ElementId,
        to: ElementId,
        kind: TransitionKind,
    },
    /// Ends a transition in a fork, with one branch to its old target. Gives that branch.
    Fork(ElementId),
    Reattach {
        transition: ElementId,
        from: Option<ElementId>,
        to: Option<ElementId>,
    },
    SetTransitionKind {
        transition: ElementId,
        kind: TransitionKind,
    },
    /// The other transitions of its state make room.
    SetPriority {
        transition: ElementId,
        priority: u32,
    },
    /// Adds an `else if` to an if block, or a case to a when block. Gives the decision or case, then its action.
    AddBranch(ElementId),
    /// Moves the drawing of a state or an action between its box and a page of its own. Gives the page, if it is new.
    SetDisplay {
        id: ElementId,
        display: Display,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NewDeclaration {
    Package,
    Operator,
    TextOperator,
    Type,
    /// A type that is a variant of two constructors.
    Variant,
    Group,
    Constant,
    Sensor,
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VariableRole {
    Input,
    Output,
    Local,
    Signal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrapper {
    Iterator(IteratorKind),
    Activate,
    ActivateInitial,
    ActivateOnClock,
    Restart,
}

/// A part of an element that is edited as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// Setting it updates every use. For an `open`, the path.
    Name,
    /// Of a variable, constant or sensor; the definition of a type; the members of a group.
    Type,
    /// A constant's value; a block's expression, with `_` for each pin; the variable of a write; the signals of an
    /// emission; a condition, selector or pattern; the text of a note; a whole equation of a text page. The uses of a
    /// name that the pattern of a case binds follow it.
    Value,
    /// The text at an input pin, empty where it is open or wired.
    Pin(u16),
    Last,
    Default,
    Clock,
    /// `rate(10, 0)`, which may be set as `10, 0`, or as `10` for no offset.
    Rate,
    /// The deadline of a variable.
    Due,
    /// The worst-case execution time of an operator or of a port.
    Wcet,
    Guard,
    Actions,
    /// A textual body, or the content of a state or an action.
    Body,
    /// `N, M`
    Sizes,
    /// `'T numeric, 'U float`
    Constraints,
    Specializes,
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flag {
    Private,
    Imported,
    Function,
    Clock,
    Probe,
    Hidden,
    Initial,
    Final,
    Resume,
    Guarantee,
}
