//! The `.ann` file beside an `.xscade`. It is kept byte for byte, and its graphical notes show as note blocks.
//!
//! The format does not say what a note's position is relative to. Real files read well if it is the corner of the
//! note's owner.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::decode::{self, Encoding, Form};
use syncline_model::graph::{
    self, BlockKind, Declaration, Geometry, MAX_COORDINATE, Operator, Point, Rect, Tag, Unit, UnitContent,
};

use crate::xml::Element;
use crate::xscade::{self, Hrefs, Root};

/// The oid of a note block is this word, where the block was first shown, and the annotation's key.
const OID_WORD: &str = "annotation";

/// Hundredths of a millimetre in a hundredth of an inch.
const SCALE: f64 = 25.4;

/// The room that a character takes on a diagram.
const CHARACTER: (usize, usize) = (190, 420);

pub struct Annotation {
    pub owner: String,
    name: String,
    /// How many before it have the same owner and name, as a merge may leave.
    repeats: usize,
    offset: (f64, f64),
    pub text: String,
    /// Where its fields are in the file, and where it is with its braces.
    fields: Vec<Range<usize>>,
    whole: Range<usize>,
}

/// The places of the fields that we use, as the type `Graphical` declares them.
const OWNER: usize = 0;
const NAME: usize = 1;
const X: usize = 7;
const Y: usize = 8;
const TEXT: usize = 9;

impl Annotation {
    pub fn key(&self) -> String {
        // Doubled, a `#` of the file cannot pass for the mark of a repeat.
        let key = format!("{} {}", self.owner, self.name).replace('#', "##");
        if self.repeats == 0 { key } else { format!("{key} #{}", self.repeats) }
    }

    /// The oid and the box of its block, when its owner is at `corner`.
    pub fn shown_from(&self, corner: Point) -> (String, Rect) {
        let moved = |start: i32, offset: f64| {
            start.saturating_add((offset * SCALE) as i32).clamp(-MAX_COORDINATE, MAX_COORDINATE)
        };
        let (x, y) = (moved(corner.x, self.offset.0), moved(corner.y, self.offset.1));
        let lines = || self.text.trim_end().lines();
        let columns = lines().map(|line| line.chars().count()).max().unwrap_or(0);
        let length = |count: usize, each: usize| ((count.min(1000) + 1) * each) as i32;
        let (width, height) = (length(columns + 2, CHARACTER.0), length(lines().count(), CHARACTER.1));
        (format!("{OID_WORD} {x} {y} {}", self.key()), Rect { x, y, width, height })
    }
}

/// Where the block was first shown, and the key of its annotation.
fn origin_of(tag: &Tag) -> Option<(Point, &str)> {
    let mut words = tag.foreign.oid.as_deref()?.strip_prefix(OID_WORD)?.trim_start().splitn(3, ' ');
    Some((Point { x: words.next()?.parse().ok()?, y: words.next()?.parse().ok()? }, words.next()?))
}

pub fn is_annotation(tag: &Tag) -> bool {
    origin_of(tag).is_some()
}

pub fn read(bytes: &[u8]) -> Vec<Annotation> {
    decode::decode(bytes.to_vec()).map(|decoded| parse(&decoded.text)).unwrap_or_default()
}

/// Braces, strings and words.
fn tokens(text: &str, mut at: usize) -> impl Iterator<Item = Range<usize>> {
    let is_gap = |next: char| next.is_whitespace() || next == ',';
    std::iter::from_fn(move || {
        let start = at + text[at..].find(|next| !is_gap(next))?;
        let rest = &text[start..];
        at = start
            + match rest.as_bytes()[0] {
                b'{' | b'}' => 1,
                b'"' => string_length(rest)?,
                _ => rest.find(|next| is_gap(next) || "{}\"".contains(next)).unwrap_or(rest.len()),
            };
        Some(start..at)
    })
}

/// A quote inside a string is doubled.
fn string_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

fn parse(text: &str) -> Vec<Annotation> {
    let Some(values) = text.find("Notes-Values") else { return Vec::new() };
    let (mut found, mut fields) = (Vec::<Annotation>::new(), Vec::new());
    let (mut depth, mut start, mut is_graphical) = (0usize, 0, false);
    for token in tokens(text, values) {
        match (&text[token.clone()], depth) {
            ("{", _) => (depth, start, fields) = (depth + 1, token.start, Vec::new()),
            ("}", _) => {
                let fields = std::mem::take(&mut fields);
                found.extend(annotation(text, fields, start..token.end).filter(|_| is_graphical && depth == 2));
                depth = depth.saturating_sub(1);
            }
            ("::=", 0) => {}
            (word, 0) => is_graphical = word.starts_with("Graphical"),
            _ => fields.push(token),
        }
    }
    let mut counts = FxHashMap::default();
    for annotation in &mut found {
        annotation.repeats = *counts.entry(annotation.key()).and_modify(|count| *count += 1).or_insert(0);
    }
    found
}

fn annotation(text: &str, fields: Vec<Range<usize>>, whole: Range<usize>) -> Option<Annotation> {
    let field = |index: usize| Some(&text[fields.get(index)?.clone()]);
    let string = |index| Some(field(index)?.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""));
    let offset = (field(X)?.parse().ok()?, field(Y)?.parse().ok()?);
    Some(Annotation {
        owner: string(OWNER)?,
        name: string(NAME)?,
        repeats: 0,
        offset,
        text: string(TEXT)?,
        whole,
        fields,
    })
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// What a note block says now.
struct Current<'m> {
    text: &'m str,
    /// Its corner and the oid of its page, if it is on one.
    place: Option<(Point, String)>,
    first_shown: Point,
}

fn note_blocks<'m>(root: Root<'m>, hrefs: &Hrefs, found: &mut FxHashMap<&'m str, Current<'m>>) {
    let inner = root.members().iter().filter(|member| !hrefs.contains_key(&member.tag().id));
    inner.for_each(|member| note_blocks(Root::Declaration(member), hrefs, found));
    let Root::Declaration(Declaration::Operator(Operator { definition, layout })) = root else { return };
    let mut pages = FxHashMap::default();
    let mut notes = Vec::new();
    definition.for_each_element(&mut |element, _| match element {
        graph::Element::Diagram(page) => pages.extend([(page.tag.id, &page.tag)]),
        graph::Element::Block(graph::Block { tag, kind: BlockKind::Note(text), .. }) => notes.push((tag, text)),
        _ => {}
    });
    for (tag, text) in notes {
        let place = layout.placements.get(&tag.id).and_then(|placement| match placement.geometry {
            Geometry::Block { bounds: Rect { x, y, .. }, .. } => {
                Some((Point { x, y }, xscade::oid_of(pages.get(&placement.diagram)?)))
            }
            _ => None,
        });
        found.extend(origin_of(tag).map(|(first_shown, key)| (key, Current { text, place, first_shown })));
    }
}

/// The keys of the annotations that a unit has note blocks for.
pub fn shown_in(unit: &Unit) -> Vec<String> {
    let mut blocks = FxHashMap::default();
    note_blocks(Root::File(unit), &Hrefs::default(), &mut blocks);
    let mut keys: Vec<_> = blocks.into_keys().map(str::to_owned).collect();
    keys.sort();
    keys
}

/// The file `bytes` with the edits of the note blocks of `root`, whose XML is `written`.
pub fn edited(bytes: &[u8], shown: &[String], root: Root, hrefs: &Hrefs, written: &Element) -> Vec<u8> {
    let Ok(decode::Decoded { mut text, form }) = decode::decode(bytes.to_vec()) else { return bytes.to_vec() };
    let (mut blocks, mut corners) = (FxHashMap::default(), FxHashMap::default());
    note_blocks(root, hrefs, &mut blocks);
    written.walk(&mut |element| corners.extend(xscade::corners(element)));
    let before = text.clone();
    for annotation in parse(&before).iter().rev() {
        let owner = corners.get(annotation.owner.as_str()).copied();
        match blocks.get(annotation.key().as_str()) {
            Some(block) => update(&mut text, annotation, block, owner),
            None if owner.is_some() && shown.binary_search(&annotation.key()).is_ok() => {
                remove(&mut text, annotation.whole.clone())
            }
            None => {}
        }
    }
    let in_utf8 = || Form { encoding: Encoding::Utf8, ..form }.encode(&text);
    if text == before { bytes.to_vec() } else { form.encode(&text).or_else(in_utf8).unwrap_or_default() }
}

fn update(text: &mut String, annotation: &Annotation, block: &Current, owner: Option<Point>) {
    let mut set = |field: usize, value: String| text.replace_range(annotation.fields[field].clone(), &value);
    if block.text != annotation.text {
        set(TEXT, quoted(block.text));
    }
    if let Some((corner, page)) =
        block.place.as_ref().filter(|(corner, _)| *corner != block.first_shown || owner.is_none())
    {
        let from = owner.unwrap_or_default();
        set(Y, format!("{:.6}", f64::from(corner.y - from.y) / SCALE));
        set(X, format!("{:.6}", f64::from(corner.x - from.x) / SCALE));
        if owner.is_none() {
            set(OWNER, quoted(page));
        }
    }
}

/// With the comma that parts it from a neighbour.
fn remove(text: &mut String, Range { start, end }: Range<usize>) {
    let (before, after) = (text[..start].trim_end(), text[end..].trim_start());
    let range = match (before.strip_suffix(','), after.strip_prefix(',')) {
        (Some(earlier), _) => earlier.len()..end,
        (None, Some(later)) => start..text.len() - later.trim_start().len(),
        (None, None) => start..end,
    };
    text.replace_range(range, "");
}

/// Makes an ordinary note of each block whose annotation is not beside the file that the block now goes to.
pub fn free_strays(units: &mut [Unit], keeps_split_files: bool) {
    for unit in units {
        let keys = keys_beside(&unit.tag).unwrap_or_default();
        if let UnitContent::Declarations(declarations) = &mut unit.content {
            free_strays_in(declarations, &keys, keeps_split_files);
        }
    }
}

fn keys_beside(tag: &Tag) -> Option<FxHashSet<String>> {
    Some(read(tag.foreign.file()?.annotations.as_deref().unwrap_or_default()).iter().map(Annotation::key).collect())
}

fn free_strays_in(declarations: &mut [Declaration], keys: &FxHashSet<String>, keeps_split_files: bool) {
    for declaration in declarations {
        let own = keys_beside(declaration.tag()).filter(|_| keeps_split_files);
        let keys = own.as_ref().unwrap_or(keys);
        let is_stray = |tag: &Tag| origin_of(tag).is_some_and(|(_, key)| !keys.contains(key));
        match declaration {
            Declaration::Package(package) => free_strays_in(&mut package.declarations, keys, keeps_split_files),
            Declaration::Operator(Operator { definition, .. }) => {
                let (id, mut any) = (definition.tag.id, false);
                definition.for_each_element(&mut |element, _| any |= is_stray(element.tag()));
                if let Some(body) = any.then(|| Arc::make_mut(definition).graph_mut()).flatten() {
                    body.visit_mut(id, &mut |_, scope| {
                        scope
                            .graph
                            .node_weights_mut()
                            .filter(|it| is_stray(&it.tag))
                            .for_each(|it| it.tag.foreign.oid = None);
                    });
                }
            }
            _ => {}
        }
    }
}
