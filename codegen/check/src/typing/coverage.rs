//! Which patterns can be reached, and which values none of them matches.
//!
//! The values are split by their first part, then by the next, until one pattern is the first to match all that is
//! left. Each such case shows that pattern to be reachable, and a case that no pattern matches is a missing value.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::typed::Type;

/// How many cells the splitting may copy. Coverage is NP-hard, and no input may hang the checker.
const MAX_WORK: usize = 20_000_000;
/// How many parts of a value one case may depend on, which bounds the recursion.
const MAX_PARTS: usize = 1000;

/// What a pattern matches.
pub(super) enum Outline {
    Any,
    Of(Head, Vec<Outline>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Constructor(Type, u32),
    Enumerator(Type, u32),
    Bool(bool),
    Char(u8),
    Integer(i128),
    List(usize),
}

impl Head {
    fn arity(self) -> usize {
        match self {
            Self::Constructor(ty, position) => ty.constructors()[position as usize].arguments.len(),
            Self::List(items) => items,
            _ => 0,
        }
    }

    /// All the heads of its type, the simplest first. Those of an integer have no end, so it always needs `_`.
    fn siblings(self) -> Box<dyn Iterator<Item = Self>> {
        match self {
            Self::Constructor(ty, _) => {
                Box::new((0..ty.constructors().len() as u32).map(move |at| Self::Constructor(ty, at)))
            }
            Self::Enumerator(ty, _) => {
                Box::new((0..ty.enumerators().len() as u32).map(move |at| Self::Enumerator(ty, at)))
            }
            Self::Bool(_) => Box::new([true, false].into_iter().map(Self::Bool)),
            Self::Char(_) => Box::new((b'a'..=u8::MAX).chain(0..b'a').map(Self::Char)),
            Self::Integer(_) => Box::new((0..).map(Self::Integer)),
            Self::List(_) => Box::new(std::iter::once(self)),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Constructor(ty, position) => ty.constructors()[position as usize].name.to_string(),
            Self::Enumerator(ty, position) => ty.enumerators()[position as usize].to_string(),
            Self::Bool(value) => value.to_string(),
            Self::Char(code) if code.is_ascii_alphanumeric() => format!("'{}'", char::from(code)),
            Self::Char(code) => format!("'\\x{code:02x}'"),
            Self::Integer(value) => value.to_string(),
            Self::List(_) => String::new(),
        }
    }
}

pub(super) struct Verdict {
    /// The positions of the patterns that are never the first to match.
    pub unreachable: Vec<usize>,
    /// A pattern for values that none matches.
    pub missing: Option<String>,
}

/// `None` where that takes too long.
pub(super) fn judge(patterns: &[Outline]) -> Option<Verdict> {
    let mut search = Search { is_reached: vec![false; patterns.len()], case: Vec::new(), missing: None, work: 0 };
    search.split(patterns.iter().enumerate().map(|(position, it)| Row { position, parts: vec![it] }).collect())?;
    let unreachable = (0..patterns.len()).filter(|&position| !search.is_reached[position]).collect();
    Some(Verdict { unreachable, missing: search.missing })
}

struct Row<'p> {
    position: usize,
    /// What is left to match, the next part last.
    parts: Vec<&'p Outline>,
}

struct Search {
    is_reached: Vec<bool>,
    /// The parts that are settled, from the left. `None` is any value.
    case: Vec<Option<Head>>,
    missing: Option<String>,
    work: usize,
}

impl Search {
    fn split(&mut self, mut rows: Vec<Row<'_>>) -> Option<()> {
        let Some(first) = rows.first() else {
            self.missing.get_or_insert_with(|| written(&mut self.case.iter().copied()));
            return Some(());
        };
        if first.parts.iter().all(|part| matches!(part, Outline::Any)) {
            self.is_reached[first.position] = true;
            return Some(());
        }
        // For each head, the rows that have it. The others match any head.
        let (mut heads, mut open) = (IndexMap::<Head, Vec<(usize, &[Outline])>, FxBuildHasher>::default(), Vec::new());
        for (index, row) in rows.iter_mut().enumerate() {
            match row.parts.pop() {
                Some(Outline::Of(head, parts)) => heads.entry(*head).or_default().push((index, parts)),
                _ => open.push((index, &[][..])),
            }
        }
        let absent = heads.keys().next().map(|head| head.siblings().find(|other| !heads.contains_key(other)));
        if absent != Some(None) {
            let absent = absent.flatten();
            let settled = std::iter::once(absent).chain(std::iter::repeat_n(None, absent.map_or(0, Head::arity)));
            self.descend(settled, &rows, open.clone(), 0)?;
        }
        for (head, mut matching) in heads {
            matching.extend(&open);
            matching.sort_by_key(|(index, _)| *index);
            self.descend([Some(head)], &rows, matching, head.arity())?;
        }
        Some(())
    }

    /// Goes on with the `matching` rows, each of which now has `arity` more parts: its own, or any.
    fn descend<'p>(
        &mut self,
        settled: impl IntoIterator<Item = Option<Head>>,
        rows: &[Row<'p>],
        matching: Vec<(usize, &'p [Outline])>,
        arity: usize,
    ) -> Option<()> {
        let length = self.case.len();
        self.case.extend(settled);
        self.work += matching.iter().map(|(index, _)| 1 + rows[*index].parts.len() + arity).sum::<usize>();
        if self.work > MAX_WORK || length > MAX_PARTS {
            return None;
        }
        let opened = |(index, own): (usize, &'p [Outline])| {
            let inner = (0..arity).rev().map(|at| own.get(at).unwrap_or(const { &Outline::Any }));
            Row { position: rows[index].position, parts: rows[index].parts.iter().copied().chain(inner).collect() }
        };
        self.split(matching.into_iter().map(opened).collect())?;
        self.case.truncate(length);
        Some(())
    }
}

fn written(parts: &mut dyn Iterator<Item = Option<Head>>) -> String {
    let Some(head) = parts.next().flatten() else { return "_".to_owned() };
    let inner: Vec<_> = (0..head.arity()).map(|_| written(parts)).collect();
    if inner.is_empty() { head.name() } else { format!("{}({})", head.name(), inner.join(", ")) }
}
