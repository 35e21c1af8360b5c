//! Format 1. A field may be added only with a new [`super::FORMAT`], since a reader refuses one that it does not know.

use serde::{Deserialize, Serialize};

use super::foreign::Foreign;
use super::geometry::Geometry;

/// Whether a field has the value that its absence stands for.
pub trait Unset {
    fn is_unset(&self) -> bool;
}

impl<T> Unset for Option<T> {
    fn is_unset(&self) -> bool {
        self.is_none()
    }
}

impl<T> Unset for Vec<T> {
    fn is_unset(&self) -> bool {
        self.is_empty()
    }
}

impl Unset for String {
    fn is_unset(&self) -> bool {
        self.is_empty()
    }
}

impl Unset for bool {
    fn is_unset(&self) -> bool {
        !self
    }
}

/// Declares structures whose fields are all left out when they are unset.
macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $ty:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Default, serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $name {$(
            $(#[$field_doc])*
            #[serde(default, skip_serializing_if = "Unset::is_unset")]
            pub $field: $ty,
        )*}

        impl Unset for $name {
            fn is_unset(&self) -> bool {
                $(self.$field.is_unset())&&*
            }
        }
    )*};
}
pub(super) use records;

/// Sixteen hexadecimal digits. Any other word that a person writes stands for an id too.
pub type Id = String;
/// Scade text in the stored syntax.
pub type Text = String;
/// A text, a line to an item, so that it differs and merges by line.
pub type Lines = Vec<String>;

records! {
    Model {
        format: Option<u32>,
        settings: Settings,
        libraries: Vec<Library>,
        units: Vec<Unit>,
        scade: Foreign,
    }

    Settings {
        root: Option<String>,
        output_folder: Option<String>,
        with_main: bool,
        kcg_api: bool,
        unoptimised: bool,
        scenarios: Vec<Scenario>,
    }

    Scenario {
        operator: String,
        file: String,
    }

    Library {
        id: Id,
        path: String,
    }

    Unit {
        id: Id,
        path: String,
        legacy: bool,
        notes: Vec<Note>,
        scade: Foreign,
        text: Option<Lines>,
        declarations: Vec<Declaration>,
    }

    Open {
        id: Id,
        package: String,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Package {
        id: Id,
        name: String,
        private: bool,
        notes: Vec<Note>,
        scade: Foreign,
        declarations: Vec<Declaration>,
    }

    Type {
        id: Id,
        name: String,
        private: bool,
        imported: bool,
        is: Option<Numeric>,
        definition: Option<Text>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Group {
        id: Id,
        name: String,
        private: bool,
        types: Vec<Text>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Constant {
        id: Id,
        name: String,
        private: bool,
        imported: bool,
        r#type: Text,
        value: Option<Text>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Sensor {
        id: Id,
        name: String,
        r#type: Text,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Operator {
        id: Id,
        name: String,
        private: bool,
        imported: bool,
        constraints: Vec<(String, Numeric)>,
        specializes: Option<String>,
        wcet: Option<Text>,
        notes: Vec<Note>,
        scade: Foreign,
        sizes: Vec<Named>,
        inputs: Vec<Variable>,
        outputs: Vec<Variable>,
        text: Option<Lines>,
        body: Scope,
    }

    /// A size parameter or a signal.
    Named {
        id: Id,
        name: String,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Variable {
        id: Id,
        name: String,
        r#type: Option<Text>,
        clock: bool,
        probe: bool,
        hidden: bool,
        /// Absent, it is true on an output pin and false elsewhere.
        wire: Option<bool>,
        rate: Option<Text>,
        due: Option<Text>,
        wcet: Option<Text>,
        when: Option<Text>,
        default: Option<Text>,
        last: Option<Text>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Scope {
        notes: Vec<Note>,
        signals: Vec<Named>,
        locals: Vec<Variable>,
        pages: Vec<Page>,
        blocks: Vec<Block>,
        wires: Vec<Wire>,
    }

    Page {
        id: Id,
        name: String,
        notes: Vec<Note>,
        scade: Foreign,
        /// Present on a text page.
        shows: Option<Vec<Id>>,
    }

    Equation {
        id: Id,
        value: Text,
        as_text: bool,
        out: Vec<Output>,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Emission {
        id: Id,
        emits: Vec<String>,
        condition: Option<Text>,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Assertion {
        id: Id,
        name: String,
        condition: Text,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Remark {
        id: Id,
        says: String,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
    }

    Wire {
        id: Id,
        /// The id of a block, a dot, and a pin from 1.
        from: String,
        to: String,
        page: Option<Id>,
        at: Option<Geometry>,
        scade: Foreign,
    }

    Automaton {
        id: Id,
        name: Option<String>,
        /// Absent, it is `[".."]`.
        returns: Option<Vec<String>>,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        states: Vec<State>,
    }

    State {
        id: Id,
        name: String,
        initial: bool,
        r#final: bool,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        transitions: Vec<Transition>,
        body: Scope,
    }

    Arrow {
        id: Id,
        guard: Option<Text>,
        /// The name of a state.
        to: Option<String>,
        /// Which of the states of that name, from 1, where it is not the first.
        nth: Option<usize>,
        resume: bool,
        /// Absent, it is the place in the list, from 1.
        priority: Option<u32>,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        actions: Option<Box<Action>>,
        fork: Option<Vec<Transition>>,
    }

    Action {
        id: Id,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        body: Scope,
    }

    IfBlock {
        id: Id,
        name: Option<String>,
        returns: Option<Vec<String>>,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        decision: Decision,
    }

    Decision {
        id: Id,
        condition: Text,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        then: Option<Branch>,
        r#else: Option<Branch>,
    }

    WhenBlock {
        id: Id,
        name: Option<String>,
        selector: Text,
        returns: Option<Vec<String>>,
        page: Option<Id>,
        at: Option<Geometry>,
        notes: Vec<Note>,
        scade: Foreign,
        cases: Vec<Case>,
    }

    Case {
        id: Id,
        pattern: Text,
        page: Option<Id>,
        at: Option<Geometry>,
        scade: Foreign,
        action: Action,
    }
}

#[derive(Serialize, Deserialize)]
pub enum Declaration {
    Open(Box<Open>),
    Package(Box<Package>),
    Type(Box<Type>),
    Group(Box<Group>),
    Constant(Box<Constant>),
    Sensor(Box<Sensor>),
    Function(Box<Operator>),
    Node(Box<Operator>),
}

#[derive(Serialize, Deserialize)]
#[expect(clippy::enum_variant_names, reason = "the names are those of the format")]
pub enum Block {
    Equation(Box<Equation>),
    Emission(Box<Emission>),
    Assume(Box<Assertion>),
    Guarantee(Box<Assertion>),
    Automaton(Box<Automaton>),
    IfBlock(Box<IfBlock>),
    WhenBlock(Box<WhenBlock>),
    Note(Box<Remark>),
}

#[derive(Serialize, Deserialize)]
pub enum Output {
    Wire,
    WireAs(Box<Variable>),
    Defines(String),
    Discard,
}

#[derive(Serialize, Deserialize)]
pub enum Transition {
    Strong(Box<Arrow>),
    Weak(Box<Arrow>),
    Synchro(Box<Arrow>),
    Branch(Box<Arrow>),
    Else(Box<Arrow>),
}

#[derive(Serialize, Deserialize)]
pub enum Branch {
    Action(Box<Action>),
    Decision(Box<Decision>),
}

#[derive(Serialize, Deserialize)]
pub enum Note {
    Comment(String),
    Trailing(String),
    Closing(String),
    Pragma(String),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[expect(clippy::enum_variant_names, reason = "the names are those of the format")]
pub enum Numeric {
    Numeric,
    Integer,
    Signed,
    Unsigned,
    Float,
}

pub fn lines_of(text: &str) -> Lines {
    text.split('\n').map(str::to_owned).collect()
}
