//! What the global names of a model stand for, as far as drawing and editing need to know. Unlike the checker, it
//! ignores visibility and reports nothing.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::*;
use crate::Name;
use crate::ast::{self, Callee, CalleeKind, ExprKind, TypeDefinition, TypeKind};

/// How many aliases or groups are followed before a declaration counts as circular.
const MAX_INDIRECTIONS: usize = 64;
/// A block with more pins than this is not drawn pin by pin.
const MAX_PINS: usize = 4096;

#[derive(Debug, Default)]
pub struct Catalog {
    globals: FxHashMap<Name, Global>,
    /// The paths that each package opens, as written.
    opens: FxHashMap<Name, Vec<Name>>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub path: Name,
    /// `None` in a textual unit. For an enumerator or a constructor, its type.
    pub id: Option<ElementId>,
    pub role: ast::FileRole,
    pub meaning: Meaning,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    /// Also a constructor that has arguments, which is called like a function.
    Operator(Arc<Signature>),
    Type(Option<TypeDefinition>),
    Group(Vec<ast::Type>),
    /// With its value, where that is a plain integer.
    Constant {
        ty: ast::Type,
        integer: Option<i128>,
    },
    Sensor(ast::Type),
    /// Also a constructor that has no argument.
    Enumerator {
        ty: Name,
    },
}

impl Meaning {
    /// For an enumerator or a constructor, the path of the type that declares it.
    pub fn declaring_type(&self) -> Option<Name> {
        match self {
            Self::Enumerator { ty } => Some(*ty),
            Self::Operator(signature) => signature.constructs,
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Signature {
    pub kind: ast::OperatorKind,
    pub imported: bool,
    /// For a constructor, the path of its variant.
    pub constructs: Option<Name>,
    pub sizes: Vec<Name>,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
}

#[derive(Clone, Debug, Default)]
pub struct Port {
    /// Empty where the language gives none.
    pub name: Name,
    pub ty: Option<ast::Type>,
    pub is_hidden: bool,
    pub is_clock: bool,
}

impl Port {
    fn named(name: impl Into<Name>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

impl From<&ast::Variable> for Port {
    fn from(variable: &ast::Variable) -> Self {
        let ast::Variable { name, ty, is_hidden, is_clock, .. } = variable;
        Self { name: name.name, ty: ty.clone(), is_hidden: *is_hidden, is_clock: *is_clock }
    }
}

/// The arguments and results of a call, one for each flow.
#[derive(Clone, Debug, Default)]
pub struct CallPorts {
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
}

impl Catalog {
    /// Of two declarations with one path, the first counts.
    pub fn new(model: &Model) -> Self {
        Self::of_files(model, &[])
    }

    /// As if `files` came before all of `model`, and so took the place of what has the same path.
    pub(crate) fn of_files(model: &Model, files: &[Arc<ast::File>]) -> Self {
        let mut catalog = Self::default();
        files.iter().for_each(|file| catalog.add_text(Name::default(), &file.declarations, file.role));
        for (unit, role) in model.units_with_roles() {
            match &unit.content {
                UnitContent::Text { parsed, .. } => catalog.add_text(Name::default(), &parsed.declarations, role),
                UnitContent::Declarations(_) => {
                    unit.for_each_declaration(&mut |package, declaration| catalog.add_drawn(package, declaration, role))
                }
            }
        }
        catalog
    }

    fn add_drawn(&mut self, package: Name, declaration: &Declaration, role: ast::FileRole) {
        let meaning = match declaration {
            Declaration::Package(_) => return,
            Declaration::Open(open) => return self.opens.entry(package).or_default().push(open.item.package.text),
            Declaration::Type(ty) => Meaning::Type(ty.item.definition.clone()),
            Declaration::Group(group) => Meaning::Group(group.item.members.clone()),
            Declaration::Constant(constant) => constant_meaning(&constant.item),
            Declaration::Sensor(sensor) => Meaning::Sensor(sensor.item.ty.clone()),
            Declaration::Operator(Operator { definition, .. }) => Meaning::Operator(Arc::new(Signature {
                kind: definition.kind,
                imported: matches!(definition.body, Body::Imported),
                constructs: None,
                sizes: definition.sizes.iter().map(|size| size.item.name.name).collect(),
                inputs: definition.inputs.iter().map(|port| Port::from(&port.item)).collect(),
                outputs: definition.outputs.iter().map(|port| Port::from(&port.item)).collect(),
            })),
        };
        self.add(package, declaration.name(), Some(declaration.tag().id), role, meaning);
    }

    fn add_text(&mut self, package: Name, declarations: &[ast::Declaration], role: ast::FileRole) {
        use ast::Declaration::*;
        for declaration in declarations {
            let (name, meaning) = match declaration {
                Package(inner) => {
                    self.add_text(qualify(package, inner.name.name), &inner.declarations, role);
                    continue;
                }
                Open(open) => {
                    self.opens.entry(package).or_default().push(open.package.text);
                    continue;
                }
                Type(ty) => (ty.name, Meaning::Type(ty.definition.clone())),
                Group(group) => (group.name, Meaning::Group(group.members.clone())),
                Constant(constant) => (constant.name, constant_meaning(constant)),
                Sensor(sensor) => (sensor.name, Meaning::Sensor(sensor.ty.clone())),
                Operator(operator) => {
                    let interface = &operator.interface;
                    let signature = Signature {
                        kind: interface.kind,
                        imported: interface.imported,
                        constructs: None,
                        sizes: interface.sizes.iter().map(|size| size.name.name).collect(),
                        inputs: interface.inputs.iter().map(Port::from).collect(),
                        outputs: interface.outputs.iter().map(Port::from).collect(),
                    };
                    (interface.name, Meaning::Operator(Arc::new(signature)))
                }
            };
            self.add(package, name.name, None, role, meaning);
        }
    }

    fn add(&mut self, package: Name, name: Name, id: Option<ElementId>, role: ast::FileRole, meaning: Meaning) {
        let path = qualify(package, name);
        match &meaning {
            Meaning::Type(Some(TypeDefinition::Enum(enumerators))) => {
                for enumerator in enumerators {
                    self.add(package, enumerator.name.name, id, role, Meaning::Enumerator { ty: path });
                }
            }
            Meaning::Type(Some(TypeDefinition::Variant(variant))) => {
                for constructor in &variant.constructors {
                    self.add(package, constructor.name.name, id, role, constructor_meaning(path, variant, constructor));
                }
            }
            _ => {}
        }
        self.globals.entry(path).or_insert(Global { path, id, role, meaning });
    }

    /// Every global, by path.
    pub fn globals(&self) -> Vec<&Global> {
        let mut globals: Vec<_> = self.globals.values().collect();
        globals.sort_by_key(|global| global.path);
        globals
    }

    /// What `written` means inside `package`. The innermost package that declares it, or opens one that does, wins.
    pub fn resolve(&self, package: Name, written: Name) -> Option<&Global> {
        let declared_in = |package: Name, written: Name| self.globals.get(&qualify(package, written));
        outwards(package).find_map(|around| {
            declared_in(around, written).or_else(|| {
                self.opens
                    .get(&around)?
                    .iter()
                    .rev()
                    .find_map(|&opened| outwards(around).find_map(|base| declared_in(qualify(base, opened), written)))
            })
        })
    }

    pub fn signature(&self, package: Name, written: Name) -> Option<&Signature> {
        match &self.resolve(package, written)?.meaning {
            Meaning::Operator(signature) => Some(signature),
            _ => None,
        }
    }

    /// The names that a pattern binds inside `package`, that of its clock last.
    pub fn bound_names(&self, package: Name, pattern: &ast::Pattern) -> Vec<Name> {
        pattern.bound_names(&|name| self.is_pattern_value(package, name))
    }

    /// Whether a pattern would compare with `written`, and not bind it.
    pub fn is_pattern_value(&self, package: Name, written: Name) -> bool {
        self.resolve(package, written)
            .is_some_and(|it| matches!(it.meaning, Meaning::Constant { .. }) || it.meaning.declaring_type().is_some())
    }

    /// How many flows a variable of type `ty` stands for: one, unless that is a group.
    pub fn width(&self, package: Name, ty: &ast::Type) -> usize {
        let mut width = 0;
        let mut pending = vec![(package, ty)];
        for _ in 0..MAX_PINS {
            let Some((package, ty)) = pending.pop() else { break };
            let global = if let TypeKind::Named(name) = ty.kind { self.resolve(package, name) } else { None };
            match global {
                Some(Global { path, meaning: Meaning::Group(members), .. }) => {
                    pending.extend(members.iter().map(|member| (enclosing_package(*path), member)));
                }
                _ => width += 1,
            }
        }
        width + pending.len()
    }

    /// The ports of a call of `callee` from `package`, or `None` where a name does not resolve. Under an iterator
    /// they have no type.
    pub fn call_ports(&self, package: Name, callee: &Callee) -> Option<CallPorts> {
        let unnamed = |count| vec![Port::default(); count];
        Some(match &callee.kind {
            CalleeKind::Missing => return None,
            CalleeKind::Unary(_) => CallPorts { inputs: unnamed(1), outputs: unnamed(1) },
            CalleeKind::Infix(_) => CallPorts { inputs: unnamed(2), outputs: unnamed(1) },
            CalleeKind::Make(ty) => CallPorts { inputs: self.components(package, ty.text)?, outputs: unnamed(1) },
            CalleeKind::Flatten(ty) => CallPorts { inputs: unnamed(1), outputs: self.components(package, ty.text)? },
            CalleeKind::Operator { path, .. } => {
                let global = self.resolve(package, path.text)?;
                let Meaning::Operator(signature) = &global.meaning else { return None };
                let home = enclosing_package(global.path);
                let width = |port: &Port| port.ty.as_ref().map_or(1, |ty| self.width(home, ty));
                let flows = |ports: &[Port]| {
                    ports.iter().flat_map(|port| std::iter::repeat_n(port.clone(), width(port))).collect()
                };
                CallPorts { inputs: flows(&signature.inputs), outputs: flows(&signature.outputs) }
            }
            CalleeKind::Iterate(iteration) => {
                let CallPorts { mut inputs, mut outputs } = self.call_ports(package, &iteration.operator)?;
                if iteration.kind.has_index() && !inputs.is_empty() {
                    inputs.remove(0);
                }
                // The count of instances that ran comes first. Only a mapfold gives the last condition too.
                if iteration.kind.is_partial() {
                    if iteration.kind.drops_condition() && !outputs.is_empty() {
                        outputs.remove(0);
                    }
                    outputs.insert(0, Port::named("count"));
                }
                let untyped = |ports: Vec<Port>| ports.iter().map(|port| Port::named(port.name)).collect();
                CallPorts { inputs: untyped(inputs), outputs: untyped(outputs) }
            }
            CalleeKind::ActivateOnClock { operator, .. }
            | CalleeKind::Activate { operator, .. }
            | CalleeKind::Restart { operator, .. } => return self.call_ports(package, operator),
        })
    }

    /// The fields of the structure type `written`, or the cells of the array type.
    fn components(&self, mut package: Name, mut written: Name) -> Option<Vec<Port>> {
        for _ in 0..MAX_INDIRECTIONS {
            let global = self.resolve(package, written)?;
            let Meaning::Type(Some(TypeDefinition::Alias(ty))) = &global.meaning else { return None };
            package = enclosing_package(global.path);
            match &ty.kind {
                TypeKind::Named(alias) => written = *alias,
                TypeKind::Struct(fields) => {
                    let port = |field: &ast::Field| Port { ty: Some(field.ty.clone()), ..Port::named(field.name.name) };
                    return Some(fields.iter().map(port).collect());
                }
                TypeKind::Array { size, .. } => {
                    let cells =
                        usize::try_from(self.integer(package, size)?).ok().filter(|&cells| cells <= MAX_PINS)?;
                    return Some((0..cells).map(|cell| Port::named(cell.to_string())).collect());
                }
                _ => return None,
            }
        }
        None
    }

    fn integer(&self, package: Name, value: &ast::Expr) -> Option<i128> {
        match value.kind {
            ExprKind::Path(name) => match self.resolve(package, name)?.meaning {
                Meaning::Constant { integer, .. } => integer,
                _ => None,
            },
            _ => integer_literal(value),
        }
    }
}

fn constructor_meaning(path: Name, variant: &ast::Variant, constructor: &ast::Constructor) -> Meaning {
    if constructor.arguments.is_empty() {
        return Meaning::Enumerator { ty: path };
    }
    let port = |ty: ast::Type| Port { ty: Some(ty), ..Port::default() };
    let own = ast::Path::new(ast::Path::new(path).split().1);
    let arguments: Vec<_> = variant.parameters.iter().map(|it| TypeKind::Variable(it.name).into()).collect();
    let result =
        if arguments.is_empty() { TypeKind::Named(own.text) } else { TypeKind::Applied { path: own, arguments } };
    Meaning::Operator(Arc::new(Signature {
        kind: ast::OperatorKind::Function,
        imported: false,
        constructs: Some(path),
        sizes: Vec::new(),
        inputs: constructor.arguments.iter().cloned().map(port).collect(),
        outputs: vec![port(result.into())],
    }))
}

fn constant_meaning(constant: &ast::Constant) -> Meaning {
    Meaning::Constant { ty: constant.ty.clone(), integer: constant.value.as_ref().and_then(integer_literal) }
}

fn integer_literal(value: &ast::Expr) -> Option<i128> {
    let ExprKind::Literal(literal) = value.kind else { return None };
    match literal.value()? {
        ast::LiteralValue::Integer { value, .. } => Some(value),
        _ => None,
    }
}
