//! What the canvas offers for what has been typed on it.

use std::sync::Arc;

use egui::Color32;
use syncline_model::edit::{self, VariableRole};
use syncline_model::graph::{Catalog, Element, Model};
use syncline_model::{ElementId, Name, Place, syntax};

use super::insertion::{Declared, Insertion, Spot};
use super::library::{self, Sort};
use super::matching;
use crate::fuzzy;
use crate::theme::Colors;
use crate::widgets::completion::{completing, last_word};
use crate::widgets::{Icon, icons};
use crate::workspace::Workspace;
use crate::workspace::names::{Known, Nature};

const SHOWN_LIMIT: usize = 60;
const DEFAULT_TYPE: &str = "int32";

#[derive(Clone)]
pub struct Offer {
    pub icon: (Icon, Color32),
    pub label: String,
    pub detail: String,
    pub effect: Effect,
}

#[derive(Clone)]
pub enum Effect {
    Insert(Insertion),
    /// Puts this in the place of the last word, and goes on.
    Complete(String),
}

/// An offer that a word may ask for.
struct Candidate {
    /// What it is searched by.
    key: String,
    /// It belongs to the model or is a sign of the language, so that its first letters are enough.
    is_close: bool,
    offer: Offer,
}

/// What a wire that was dropped on the canvas is looking for.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    Anything,
    /// It carries a value.
    Reader,
    /// It needs a value.
    Source,
}

pub struct Offers {
    owner: ElementId,
    is_in_automaton: bool,
    want: Want,
    /// The type of the wire, where it is known.
    ty: Option<String>,
    names: Vec<Known>,
    catalog: Arc<Catalog>,
    package: Name,
    colors: &'static Colors,
}

impl Offers {
    pub fn new(spot: Spot, workspace: &Workspace, colors: &'static Colors) -> Option<Self> {
        let sheet = workspace.sheet().filter(|sheet| sheet.is_editable)?;
        let owner = spot.owner(sheet);
        let want = match spot.wire {
            None => Want::Anything,
            Some(pin) if pin.is_output() => Want::Reader,
            Some(_) => Want::Source,
        };
        let names = workspace.names_at(owner);
        let ty = spot.wire.and_then(|pin| type_at(pin.place, workspace, &names));
        let (catalog, package) = (workspace.catalog(), sheet.package);
        Some(Self {
            owner,
            is_in_automaton: spot.automaton(sheet).is_some(),
            want,
            ty,
            names,
            catalog,
            package,
            colors,
        })
    }

    pub fn prompt(&self) -> String {
        match (self.want, &self.ty) {
            (Want::Anything, _) => "A name, an operator or an equation".into(),
            (Want::Reader, ty) => format!("Send this {} to…", ty.as_deref().unwrap_or("flow")),
            (Want::Source, ty) => format!("Take this {} from…", ty.as_deref().unwrap_or("flow")),
        }
    }

    /// The best first.
    pub fn for_text(&self, typed: &str, model: &Model) -> Vec<Offer> {
        let text = typed.trim();
        if let Some(offer) = self.keyword_form(text) {
            return vec![offer];
        }
        let mut offers = Vec::new();
        let is_word = last_word(text) == text;
        let is_sign =
            library::GROUPS.iter().flat_map(|group| group.blocks).any(|block| block.sign == text || block.name == text);
        if is_word || is_sign {
            offers = self.for_word(text, is_sign);
        }
        if !text.is_empty() && !is_sign && (!is_word || offers.is_empty()) {
            offers.extend(self.as_typed(text, model));
            let suggestions = self.names.iter().map(|known| known.suggestion(self.colors)).collect();
            offers.extend(completing(last_word(typed), suggestions).into_iter().map(|found| Offer {
                icon: found.icon,
                effect: Effect::Complete(found.text.clone()),
                label: found.text,
                detail: found.detail,
            }));
        }
        offers.truncate(SHOWN_LIMIT);
        offers
    }

    /// First what the word surely means, then a new name, then what it might mean.
    fn for_word(&self, word: &str, is_sign: bool) -> Vec<Offer> {
        let is_sure = |candidate: &Candidate| {
            let is_meant = candidate.key.rsplit("::").next() == Some(word) || candidate.key == word;
            // One or two letters are more often a new name than the start of another.
            is_meant || (candidate.is_close && candidate.key.starts_with(word) && word.len() > 2)
        };
        let (own, foreign): (Vec<_>, Vec<_>) = self.named().partition(|candidate| candidate.is_close);
        let ranked = fuzzy::rank(
            word,
            self.matchers().into_iter().chain(own).chain(self.predefined(word)).chain(foreign),
            |candidate| &candidate.key,
        );
        let is_known = is_sign || ranked.iter().any(|candidate| candidate.key == word);
        let (sure, possible): (Vec<_>, Vec<_>) = ranked.into_iter().partition(is_sure);
        let offers = |candidates: Vec<Candidate>| candidates.into_iter().map(|candidate| candidate.offer);
        let fresh = if is_known { Vec::new() } else { self.new_name(word) };
        if self.is_in_automaton && self.want == Want::Anything && !fresh.is_empty() {
            return fresh;
        }
        offers(sure).chain(fresh).chain(offers(possible)).collect()
    }

    fn offer(&self, icon: Icon, label: impl Into<String>, detail: impl Into<String>, insertion: Insertion) -> Offer {
        Offer {
            icon: (icon, self.colors.accent),
            label: label.into(),
            detail: detail.into(),
            effect: Effect::Insert(insertion),
        }
    }

    /// `input a, b: bool`, `state Idle`, `note Any text`, and the like.
    fn keyword_form(&self, text: &str) -> Option<Offer> {
        let (keyword, rest) = text.split_once(' ').map(|(keyword, rest)| (keyword, rest.trim()))?;
        let role = match keyword {
            "state" => return Some(self.state(rest)),
            "match" | "case" => {
                let mut matchers = self.matchers().into_iter();
                return matchers.find(|it| it.key.starts_with(&format!("{keyword} {rest}"))).map(|it| it.offer);
            }
            "note" => return Some(self.offer(icons::ICON_STICKY_NOTE_2, rest, "note", Insertion::Note(rest.into()))),
            "input" => VariableRole::Input,
            "output" => VariableRole::Output,
            "local" | "var" => VariableRole::Local,
            "signal" | "sig" => VariableRole::Signal,
            _ => return None,
        };
        let (names, ty) = rest.split_once(':').unwrap_or((rest, self.ty.as_deref().unwrap_or(DEFAULT_TYPE)));
        let names: Vec<_> = names.split(',').map(str::trim).collect();
        names.iter().all(|name| syntax::is_identifier(name)).then(|| self.declaration(role, &names, ty.trim()))
    }

    fn state(&self, name: &str) -> Offer {
        self.offer(icons::ICON_CROP_LANDSCAPE, format!("New state {name}"), "", Insertion::State(Some(name.into())))
    }

    /// Declares variables. One that a wire leads to is drawn too.
    fn declaration(&self, role: VariableRole, names: &[&str], ty: &str) -> Offer {
        let declared = names.iter().map(|&name| Declared { role, name: name.into(), ty: ty.into() }).collect();
        let text = match (self.want, role, names) {
            (Want::Reader, VariableRole::Signal, [name, ..]) => format!("emit '{name} if _"),
            (Want::Reader, _, [name, ..]) => format!("{name} = _"),
            (Want::Source, VariableRole::Signal, [name, ..]) => format!("'{name}"),
            (Want::Source, _, [name, ..]) => (*name).to_owned(),
            _ => String::new(),
        };
        let detail = if role == VariableRole::Signal { "" } else { ty };
        let label = format!("New {} {}", role_name(role), names.join(", "));
        self.offer(icons::ICON_ADD, label, detail, Insertion::Text { text, declared })
    }

    fn new_name(&self, name: &str) -> Vec<Offer> {
        if !syntax::is_identifier(name) {
            return Vec::new();
        }
        let ty = self.ty.as_deref().unwrap_or(DEFAULT_TYPE);
        let drawn = |role, text: String| {
            let declared = vec![Declared { role, name: name.into(), ty: ty.into() }];
            Offer { effect: Effect::Insert(Insertion::Text { text, declared }), ..self.declaration(role, &[name], ty) }
        };
        let (input, output) =
            (drawn(VariableRole::Input, name.into()), drawn(VariableRole::Output, format!("{name} = _")));
        let local =
            drawn(VariableRole::Local, if self.want == Want::Source { name.into() } else { format!("{name} = _") });
        match self.want {
            Want::Anything if self.is_in_automaton => vec![self.state(name)],
            Want::Anything => vec![input, output, local],
            Want::Reader => vec![output, local],
            Want::Source => vec![input, local],
        }
    }

    /// What takes apart the wire, or else each variable, whose type is a variant or an enumeration.
    fn matchers(&self) -> Vec<Candidate> {
        let is_taken = |name: &str| self.names.iter().any(|known| known.text == name);
        let patterns = |ty: &str| matching::patterns(&self.catalog, self.package, ty, is_taken);
        let candidate = |key: String, label: String, ty: &str, text: String| Candidate {
            key,
            is_close: true,
            offer: self.offer(icons::ICON_FORK_RIGHT, label, ty, Insertion::text(text)),
        };
        let of_variable = |known: &Known| {
            let (name, ty) = (&known.text, known.gives.first()?);
            let patterns = patterns(ty)?;
            Some([
                candidate(
                    format!("match {name}"),
                    format!("match block on {name}"),
                    ty,
                    matching::block(name, &patterns),
                ),
                candidate(format!("case {name}"), format!("case on {name}"), ty, matching::case(name, &patterns)),
            ])
        };
        match (self.want, &self.ty) {
            (Want::Reader, Some(ty)) => {
                let case = |patterns: Vec<_>| {
                    candidate("case".into(), format!("case on {ty}"), "", matching::case("_", &patterns))
                };
                Vec::from_iter(patterns(ty).map(case))
            }
            (Want::Anything, _) => {
                let is_variable =
                    |known: &&Known| matches!(known.nature, Nature::Input | Nature::Output | Nature::Local);
                let mut matchers: Vec<_> =
                    self.names.iter().filter(is_variable).filter_map(of_variable).flatten().collect();
                matchers.sort_by_key(|matcher| matcher.key.len());
                matchers
            }
            _ => Vec::new(),
        }
    }

    /// The variables and globals that fit.
    fn named(&self) -> impl Iterator<Item = Candidate> {
        let fits = |types: &[String]| {
            let last = |ty: &'_ str| ty.rsplit("::").next().unwrap_or_default().to_owned();
            types.iter().any(|ty| ty.contains('\'') || self.ty.as_deref().is_none_or(|wanted| last(wanted) == last(ty)))
        };
        self.names.iter().flat_map(move |known| {
            let is_defined = matches!(known.nature, Nature::Output | Nature::Local | Nature::Signal);
            let (can_read, can_write) = match self.want {
                Want::Anything => (known.nature != Nature::Type, is_defined),
                Want::Reader => (fits(&known.takes), is_defined && fits(&known.gives)),
                Want::Source => (fits(&known.gives), false),
            };
            let make = |label: String, text: String| {
                let effect = Effect::Insert(Insertion::text(text));
                let offer = Offer { icon: known.nature.icon(self.colors), label, detail: known.signature(), effect };
                Candidate { key: known.text.clone(), is_close: !known.is_from_library, offer }
            };
            let name = &known.text;
            let read = can_read.then(|| make(name.clone(), name.clone()));
            let write = can_write.then(|| match known.nature {
                Nature::Signal => make(format!("emit {name}"), format!("emit {name} if _")),
                _ => make(format!("{name} = …"), format!("{name} = _")),
            });
            if known.nature == Nature::Output { [write, read] } else { [read, write] }.into_iter().flatten()
        })
    }

    fn predefined<'a>(&'a self, typed: &'a str) -> impl Iterator<Item = Candidate> + 'a {
        let blocks = library::GROUPS.iter().flat_map(|group| group.blocks).filter(|block| match self.want {
            Want::Anything => true,
            Want::Reader => block.takes.admits(self.ty.as_deref()),
            Want::Source => block.gives.admits(self.ty.as_deref()),
        });
        blocks.map(move |block| {
            let key = if block.sign.starts_with(typed) { block.sign } else { block.name };
            let icon = if (block.takes, block.gives) == (Sort::Nothing, Sort::Nothing) {
                icons::ICON_SCHEMA
            } else {
                icons::ICON_FUNCTION
            };
            let offer = self.offer(icon, block.name, block.sign, block.insertion());
            Candidate {
                key: key.into(),
                is_close: key == block.sign,
                offer: Offer { icon: (icon, self.colors.keyword), ..offer },
            }
        })
    }

    /// The text as blocks. Names that nothing declares become ports, unless the user picks the second offer.
    fn as_typed(&self, text: &str, model: &Model) -> Vec<Offer> {
        let plain = self.offer(icons::ICON_KEYBOARD_RETURN, "Insert as blocks", "", Insertion::text(text));
        let ty = self.guess_type(text);
        let declare = |(name, is_defined): (Name, bool)| {
            let role = if is_defined { VariableRole::Output } else { VariableRole::Input };
            syntax::is_identifier(&name).then(|| Declared { role, name: name.to_string(), ty: ty.clone() })
        };
        let declared: Vec<_> = edit::undeclared(model, self.owner, text).into_iter().filter_map(declare).collect();
        if declared.is_empty() {
            return vec![plain];
        }
        let list: Vec<_> = declared.iter().map(|new| format!("{} {}", role_name(new.role), new.name)).collect();
        let label = format!("Insert, with new {}", list.join(", "));
        let with_ports =
            self.offer(icons::ICON_KEYBOARD_RETURN, label, ty, Insertion::Text { text: text.into(), declared });
        vec![with_ports, Offer { label: "Insert, and declare nothing".into(), ..plain }]
    }

    /// The type for the new names of `text`: that of a name or a literal beside them.
    fn guess_type(&self, text: &str) -> String {
        let words: Vec<_> = syntax::highlight(text).into_iter().filter_map(|(range, _)| text.get(range)).collect();
        let is_numeric = words.iter().any(|word| ["+", "-", "*", "/", "<", ">", "<=", ">="].contains(word));
        let of_word = |word: &&str| match *word {
            "true" | "false" | "not" | "and" | "or" | "xor" => Some("bool".to_owned()),
            _ if word.starts_with(|first: char| first.is_ascii_digit()) => {
                word.contains('.').then(|| "float64".to_owned())
            }
            _ => self
                .names
                .iter()
                .find(|known| known.text == *word)?
                .gives
                .first()
                .filter(|ty| !ty.contains('\''))
                .cloned(),
        };
        let has_number = words.iter().any(|word| word.starts_with(|first: char| first.is_ascii_digit()));
        let mut types = words.iter().filter_map(of_word).filter(|ty| ty != "bool" || !(is_numeric || has_number));
        types.next().unwrap_or_else(|| DEFAULT_TYPE.into())
    }
}

fn role_name(role: VariableRole) -> &'static str {
    match role {
        VariableRole::Input => "input",
        VariableRole::Output => "output",
        VariableRole::Local => "local",
        VariableRole::Signal => "signal",
    }
}

/// The type that an output gives, or that an input of a call, a write or a condition takes.
fn type_at(pin: Place, workspace: &Workspace, names: &[Known]) -> Option<String> {
    use syncline_model::graph::{Output, PinRole};
    let Place::Input { block, pin: index } = pin else {
        return Some(workspace.analysis()?.found.checked.wire(pin)?.text);
    };
    let Element::Block(block) = workspace.sheet()?.element(block)? else { return None };
    let known = |name: &str| names.iter().find(|known| known.text == name);
    let equation = block.equation()?;
    let ty = match (block.input_pins().get(usize::from(index))?.role, &equation.value.kind, &equation.outputs[..]) {
        (PinRole::Argument(position), syncline_model::ast::ExprKind::Call { callee, .. }, _) => {
            known(&syntax::display(&**callee))?.takes.get(position)?.clone()
        }
        (PinRole::Condition, syncline_model::ast::ExprKind::If { .. }, _) => "bool".to_owned(),
        (_, _, [Output::Variable(name)]) if equation.value.is_hole() => known(name)?.gives.first()?.clone(),
        _ => return None,
    };
    Some(ty).filter(|ty| !ty.contains('\''))
}
