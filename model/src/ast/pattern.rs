use super::{Ident, Literal, Path};
use crate::{Name, Origin};

#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub kind: PatternKind,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    /// `_`
    Any,
    /// A sign is part of the literal.
    Literal(Literal),
    /// An enumerator or a constructor. Where variants are matched, a plain name that is neither binds the value.
    Path(Name),
    /// `Move(0, y)`
    Constructor { path: Path, arguments: Vec<Pattern> },
    /// `(Key(k), n)`, for a list of flows. It has two items or more.
    List(Vec<Pattern>),
    /// `Key(k) on c`, which names the clock of a branch. It is never inside another pattern.
    On { pattern: Box<Pattern>, clock: Ident },
    /// Text that does not parse, kept as typed.
    Unparsed(Name),
}

impl From<PatternKind> for Pattern {
    fn from(kind: PatternKind) -> Self {
        Self { kind, origin: Origin::NOWHERE }
    }
}

impl Pattern {
    /// The patterns directly inside this one.
    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Constructor { arguments: parts, .. } | PatternKind::List(parts) => parts,
            PatternKind::On { pattern, .. } => std::slice::from_ref(pattern),
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Pattern] {
        match &mut self.kind {
            PatternKind::Constructor { arguments: parts, .. } | PatternKind::List(parts) => parts,
            PatternKind::On { pattern, .. } => std::slice::from_mut(pattern),
            _ => &mut [],
        }
    }

    /// The pattern without its `on`, and the name that this gives to the clock.
    pub fn split_clock(&self) -> (&Pattern, Option<Ident>) {
        match &self.kind {
            PatternKind::On { pattern, clock } => (pattern, Some(*clock)),
            _ => (self, None),
        }
    }

    /// The enumerator, constructor or bound name that it starts with.
    pub fn head(&self) -> Option<Name> {
        match self.split_clock().0.kind {
            PatternKind::Path(text) | PatternKind::Constructor { path: Path { text, .. }, .. } => Some(text),
            _ => None,
        }
    }

    /// The names that it binds, that of its clock last. `is_value` tells an enumerator, a constructor or a constant.
    pub fn bound_names(&self, is_value: &dyn Fn(Name) -> bool) -> Vec<Name> {
        let (whole, clock) = self.split_clock();
        let mut names = Vec::new();
        whole.visit(&mut |part| {
            // A capital alone is more likely a misspelt enumerator, and the checker takes it so.
            if let PatternKind::Path(name) = part.kind
                && !(std::ptr::eq(part, whole) && name.starts_with(|first: char| first.is_ascii_uppercase()))
                && !name.contains(':')
                && !is_value(name)
            {
                names.push(name);
            }
        });
        names.extend(clock.map(|clock| clock.name));
        names
    }

    /// Calls `f` on this pattern, then on all those inside it.
    pub fn visit(&self, f: &mut dyn FnMut(&Pattern)) {
        f(self);
        self.parts().iter().for_each(|part| part.visit(f));
    }
}
