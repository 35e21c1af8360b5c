//! From the Lustre tree to Scade.
//!
//! Declarations are translated when first needed. A node with static parameters is translated once for each list of
//! arguments, so every type and size is known, which conversions, `current` and operators on whole arrays require.

mod arithmetic;
mod arrays;
mod automata;
mod blocks;
mod body;
mod build;
mod calls;
mod clocks;
mod expressions;
mod feedback;
mod globals;
mod growth;
mod nodes;
mod pieces;
mod statics;
mod ty;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{self, Ident, Notes};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::graph::qualify;
use syncline_model::syntax::is_keyword;
use syncline_model::{Name, Origin};

use super::tree::{self, Dialect, Item, ItemKind, StaticKind};
use globals::{Constant, NamedType};
use nodes::Signature;
use statics::{Binding, Env};

/// How deep declarations may need each other, and so how deep a node may recur through `with`.
const MAX_DEPTH: usize = 1000;
/// How many nodes may be made from those with static parameters.
const MAX_INSTANCES: usize = 20_000;

/// With the root: the node marked `main`, or else the last one.
pub(super) fn translate(
    items: &[Item],
    dialect: Dialect,
    diagnostics: &mut Vec<Diagnostic>,
) -> (ast::File, Option<Name>) {
    let mut translator = Translator {
        dialect,
        diagnostics,
        reported: FxHashSet::default(),
        globals: FxHashMap::default(),
        order: Vec::new(),
        packages: FxHashMap::default(),
        taken: FxHashSet::default(),
        types: FxHashMap::default(),
        constants: FxHashMap::default(),
        instances: FxHashMap::default(),
        output: BTreeMap::new(),
        depth: 0,
        added_terms: 0,
        is_trial: false,
    };
    translator.register(&Env::default(), items);
    translator.name_globals();
    let root = translator.translate_all();
    translator.try_generic_nodes();
    if translator.is_overgrown() {
        translator.output.clear();
        return (translator.finish(), None);
    }
    (translator.finish(), root)
}

/// Lustre has a namespace for each kind of global. Scade has one.
type Key = (StaticKind, Name);

#[derive(Clone, Copy)]
enum Definition<'t> {
    Type(&'t tree::TypeBody),
    Constant(&'t tree::Constant),
    /// With the path of its type.
    Enumerator(Name),
    Node(&'t tree::Node),
}

#[derive(Clone)]
struct Global<'t> {
    /// Its name in Scade.
    name: Ident,
    env: Env<'t>,
    definition: Definition<'t>,
    notes: Notes,
    /// Its place among the declarations.
    position: usize,
}

impl Global<'_> {
    fn path(&self) -> Name {
        qualify(self.env.package, self.name.name)
    }

    fn is_provided(&self, (kind, path): Key) -> bool {
        let is_named = |it: &tree::Static| it.kind == kind && qualify(self.env.package, it.name.name) == path;
        matches!(self.definition, Definition::Enumerator(_))
            || self.env.provides.is_none_or(|all| all.iter().any(is_named))
    }
}

/// `None` marks what is being translated, so meeting it is a circle.
type Memo<K, T> = FxHashMap<K, Option<T>>;

struct Translator<'t> {
    dialect: Dialect,
    diagnostics: &'t mut Vec<Diagnostic>,
    /// Each instance of a node would repeat its faults.
    reported: FxHashSet<(syncline_model::Place, &'static str)>,
    globals: FxHashMap<Key, Global<'t>>,
    order: Vec<Key>,
    packages: FxHashMap<Name, &'t ItemKind>,
    /// The Scade paths in use.
    taken: FxHashSet<Name>,
    types: Memo<Name, NamedType>,
    constants: Memo<Name, Constant>,
    instances: Memo<String, Rc<Signature>>,
    /// For each package, its declarations with their positions.
    output: BTreeMap<Name, Vec<(usize, ast::Declaration)>>,
    depth: usize,
    /// See [`growth`].
    added_terms: usize,
    /// Static arguments are missing, so only unknown names are faults.
    is_trial: bool,
}

impl<'t> Translator<'t> {
    fn report(&mut self, analysis: Analysis, code: &'static str, origin: Origin, message: String) {
        if self.grow_by_text(&message, origin).is_some() && !self.is_trial && self.reported.insert((origin.0, code)) {
            self.diagnostics.push(Diagnostic::error(analysis, code, origin, message));
        }
    }

    fn name_error(&mut self, origin: Origin, message: String) {
        self.report(Analysis::Name, "E0290", origin, message);
    }

    fn type_error(&mut self, origin: Origin, message: String) {
        self.report(Analysis::Type, "E0390", origin, message);
    }

    fn clock_error(&mut self, origin: Origin, message: String) {
        self.report(Analysis::Clock, "E0490", origin, message);
    }

    fn unsupported(&mut self, origin: Origin, what: &str) {
        self.report(Analysis::Syntax, "E0191", origin, format!("{what} is not supported"));
    }

    fn register(&mut self, env: &Env<'t>, items: &'t [Item]) {
        for item in items {
            let mut add = |kind, name, definition| self.add_global(env, kind, name, definition, &item.notes);
            match &item.kind {
                ItemKind::Constant(constant) => {
                    add(StaticKind::Constant, constant.name, Definition::Constant(constant))
                }
                ItemKind::Node(node) => add(StaticKind::Node, node.name, Definition::Node(node)),
                ItemKind::Type { name, body } => {
                    add(StaticKind::Type, *name, Definition::Type(body));
                    if let tree::TypeBody::Enum(enumerators) = body {
                        let ty = Definition::Enumerator(qualify(env.package, name.name));
                        enumerators.iter().for_each(|&enumerator| add(StaticKind::Constant, enumerator, ty));
                    }
                }
                ItemKind::Package { name, .. } | ItemKind::Instance { name, .. } if !env.package.is_empty() => {
                    self.unsupported(name.origin, "a package inside a package");
                }
                ItemKind::Include(name) => self.unsupported(name.origin, "`include` inside a package"),
                ItemKind::Package { name, uses, needs, provides, items } => {
                    if self.packages.insert(name.name, &item.kind).is_some() {
                        self.name_error(name.origin, format!("the package `{}` is declared twice", name.name));
                    } else if needs.is_empty() {
                        self.register(
                            &Env { package: name.name, uses, provides: provides.as_deref(), ..Env::default() },
                            items,
                        );
                    }
                }
                ItemKind::Instance { .. } => {}
            }
        }
        for item in items.iter().filter(|_| env.package.is_empty()) {
            if let ItemKind::Instance { name, model, bindings } = &item.kind {
                self.register_instance(*name, *model, bindings);
            }
        }
    }

    fn register_instance(&mut self, name: Ident, model: Ident, given: &'t [(Ident, tree::StaticArgument)]) {
        let Some(ItemKind::Package { uses, needs, provides, items, .. }) = self.packages.get(&model.name).copied()
        else {
            return self.name_error(model.origin, format!("there is no model `{}`", model.name));
        };
        let mut env = Env { package: name.name, uses, provides: provides.as_deref(), ..Env::default() };
        for need in needs {
            let Some((_, argument)) = given.iter().find(|(bound, _)| bound.name == need.name.name) else {
                return self.name_error(name.origin, format!("the model `{}` needs `{}`", model.name, need.name.name));
            };
            env = env.with(*need, Binding::Later(argument));
        }
        self.register(&env, items);
    }

    fn add_global(&mut self, env: &Env<'t>, kind: StaticKind, name: Ident, definition: Definition<'t>, notes: &Notes) {
        if self.grow_in_instance(env, growth::VARIABLE_TERMS, name.origin).is_none() {
            return;
        }
        let key = (kind, qualify(env.package, name.name));
        if self.globals.contains_key(&key) {
            return self.name_error(name.origin, format!("`{}` is declared twice", name.name));
        }
        let global = Global { name, env: env.clone(), definition, notes: notes.clone(), position: self.order.len() };
        self.globals.insert(key, global);
        self.order.push(key);
    }

    /// Where two globals share a name, the one that traces show keeps it.
    fn name_globals(&mut self) {
        let mut keys = self.order.clone();
        // A constant can reach any node as a static argument or a default, and in Scade a port would hide it there.
        let ports = self.globals.values().filter_map(|global| match global.definition {
            Definition::Node(node) => Some(node.inputs.iter().filter(|input| !input.is_const).chain(&node.outputs)),
            _ => None,
        });
        let ports: FxHashSet<Name> = ports.flatten().map(|port| port.name.name).collect();
        keys.sort_by_key(|key| match self.globals[key].definition {
            Definition::Enumerator(_) => 0,
            Definition::Node(_) => 1,
            Definition::Constant(_) | Definition::Type(_) => 2,
        });
        for key in keys {
            let Global { name, env, definition, .. } = self.globals[&key].clone();
            let is_renamed_node = matches!(definition, Definition::Node(_)) && is_keyword(&name.name);
            let is_shown = matches!(definition, Definition::Enumerator(_) | Definition::Node(_)) && !is_renamed_node;
            let note = is_renamed_node.then(|| name_note(name.name));
            let keeps_name = is_shown && self.taken.insert(key.1);
            let may_be_hidden = matches!(definition, Definition::Constant(_)) && env.package.is_empty();
            let name = match (keeps_name, may_be_hidden) {
                (true, _) => name.name,
                (_, true) => fresh_name(&name.name, |name| !ports.contains(&name) && self.taken.insert(name)),
                _ => self.fresh_global(env.package, &name.name),
            };
            self.globals.entry(key).and_modify(|global| {
                global.name.name = name;
                global.notes.extend(note);
            });
        }
    }

    /// A name like `wanted` that is no keyword of Scade, and is new in `package`.
    fn fresh_global(&mut self, package: Name, wanted: &str) -> Name {
        fresh_name(wanted, |name| self.taken.insert(qualify(package, name)))
    }

    /// Gives the root.
    fn translate_all(&mut self) -> Option<Name> {
        let mut roots = Vec::new();
        for key in self.order.clone() {
            let global = self.globals[&key].clone();
            match global.definition {
                Definition::Type(_) => drop(self.global_type(key.1)),
                Definition::Constant(_) | Definition::Enumerator(_) => drop(self.global_constant(key.1)),
                Definition::Node(node) => {
                    let has_body = !matches!(node.body, tree::NodeBody::Imported);
                    let path = self.plain_node(&global, node).map(|signature| signature.path);
                    roots.extend(path.filter(|_| has_body).map(|path| (node.is_main, path)));
                }
            }
        }
        roots.into_iter().max_by_key(|(is_main, _)| *is_main).map(|(_, path)| path)
    }

    fn emit(&mut self, package: Name, position: usize, declaration: ast::Declaration) {
        self.output.entry(package).or_default().push((position, declaration));
    }

    /// Runs `work` one level deeper among declarations that need each other.
    fn deeper<T>(&mut self, origin: Origin, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.grow(0, origin)?;
        if self.depth >= MAX_DEPTH || self.instances.len() > MAX_INSTANCES + self.order.len() {
            let what =
                format!("a chain of more than {MAX_DEPTH} declarations, or more than {MAX_INSTANCES} instances,");
            self.unsupported(origin, &what);
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn finish(self) -> ast::File {
        let mut file = ast::File { dialect: ast::Dialect::Legacy, ..Default::default() };
        for (package, mut declarations) in self.output {
            declarations.sort_by_key(|(position, _)| *position);
            let declarations = declarations.into_iter().map(|(_, declaration)| declaration).collect();
            if package.is_empty() {
                file.declarations = declarations;
            } else {
                let (name, visibility) = (Ident::new(package), ast::Visibility::Public);
                file.declarations.push(ast::Declaration::Package(ast::Package {
                    name,
                    visibility,
                    declarations,
                    notes: Notes::new(),
                }));
            }
        }
        file
    }
}

/// Keeps the Lustre name of a port or a node, which is a keyword of Scade, for traces and for `--root`.
fn name_note(name: Name) -> ast::Note {
    ast::Note::Pragma(format!("{}{name}", ast::NAME_PRAGMA))
}

/// The first of `wanted`, `wanted_2`, `wanted_3`... that is no keyword of Scade and that `claim` takes.
fn fresh_name(wanted: &str, mut claim: impl FnMut(Name) -> bool) -> Name {
    let mut name = Name::new(wanted);
    for number in 2.. {
        if !is_keyword(&name) && claim(name) {
            break;
        }
        name = format!("{wanted}_{number}").into();
    }
    name
}
