//! Nodes, and the operators that are made to give a name to anything else that can be called.

use std::rc::Rc;
use std::sync::Arc;

use syncline_model::ast::{self, Ident, Note, OperatorKind};
use syncline_model::graph::qualify;
use syncline_model::{Name, Origin};

use super::body::{Body, Clock, Flow, VariableId};
use super::globals::{Constant, NamedType};
use super::growth::VARIABLE_TERMS;
use super::statics::{Binding, Env, Operator};
use super::ty::Ty;
use super::{Definition, Global, Translator};
use crate::lustre::tree::{self, Dialect, NodeBody, Static, StaticKind};

pub(super) struct Signature {
    pub path: Name,
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub has_memory: bool,
}

#[derive(Clone)]
pub(super) struct Port {
    pub name: Name,
    pub ty: Ty,
    /// The variable of a sampled port is the position of another, counting the inputs and then the outputs.
    pub clock: Clock,
    pub is_clock: bool,
}

/// Where an operator goes in the Scade program.
struct Heading {
    name: Ident,
    package: Name,
    position: usize,
    notes: ast::Notes,
    /// It was declared a function, so any memory is an error.
    is_function: bool,
}

impl<'t> Translator<'t> {
    /// Translates `node` if it needs no static argument.
    pub(super) fn plain_node(&mut self, global: &Global<'t>, node: &'t tree::Node) -> Option<Rc<Signature>> {
        if !node.statics.is_empty() || node.inputs.iter().any(|input| input.is_const) {
            return None;
        }
        let (global, env) = (Rc::new(global.clone()), global.env.clone());
        self.instance(&Operator::Node { node, global, env, arguments: Vec::new() }, None, node.name.origin)
    }

    /// Looks for unknown names in the nodes that need static arguments, which may never be given any.
    pub(super) fn try_generic_nodes(&mut self) {
        let output = std::mem::take(&mut self.output);
        self.is_trial = true;
        for key in self.order.clone() {
            let global = Rc::new(self.globals[&key].clone());
            let Definition::Node(node) = global.definition else { continue };
            let inputs = node.inputs.iter().filter(|input| input.is_const);
            let inputs = inputs.map(|input| Static { name: input.name, kind: StaticKind::Constant });
            let (mut env, mut arguments, origin) = (global.env.clone(), Vec::new(), node.name.origin);
            for parameter in node.statics.iter().copied().chain(inputs) {
                let unknown = match parameter.kind {
                    StaticKind::Type => Binding::Type(NamedType::plain(Ty::Unknown, origin)),
                    StaticKind::Constant => Binding::Constant(Constant::new(Flow::error(origin), None)),
                    StaticKind::Node => Binding::Operator(Operator::Nor),
                };
                env = env.with(parameter, unknown);
                arguments.push(parameter.name.name.to_string());
            }
            if !arguments.is_empty() {
                self.instance(&Operator::Node { node, global, env, arguments }, None, origin);
            }
        }
        (self.output, self.is_trial) = (output, false);
    }

    /// The Scade operator for `operator`. One that is no node takes its inputs from `types`.
    pub(super) fn instance(
        &mut self,
        operator: &Operator<'t>,
        types: Option<&[Ty]>,
        origin: Origin,
    ) -> Option<Rc<Signature>> {
        let mut key = operator.spelling();
        if !matches!(operator, Operator::Node { .. }) {
            key = types?.iter().fold(key, |key, ty| format!("{key} {ty}"));
        }
        self.grow_by_text(&key, origin)?;
        if let Some(known) = self.instances.get(&key).cloned() {
            if known.is_none() {
                self.name_error(origin, format!("`{key}` calls itself"));
            }
            return known;
        }
        self.instances.insert(key.clone(), None);
        let signature = self.deeper(origin, |this| match operator {
            Operator::Node { node, global, env, arguments } => {
                let name = if arguments.is_empty() { global.name.name } else { this.name_for(env.package, &key) };
                let Global { position, notes, .. } = Global::clone(global);
                let name = Ident { name, origin: node.name.origin };
                this.node(
                    node,
                    env,
                    Heading { name, package: env.package, position, notes, is_function: node.is_function },
                )
            }
            _ => {
                let (package, notes) = (Name::default(), Vec::new());
                let name = Ident { name: this.name_for(package, &key), origin };
                this.wrapper(
                    operator,
                    types?,
                    Heading { name, package, position: usize::MAX, notes, is_function: false },
                )
            }
        });
        match &signature {
            Some(signature) => self.instances.insert(key, Some(Rc::clone(signature))),
            None => self.instances.remove(&key),
        };
        signature
    }

    fn name_for(&mut self, package: Name, spelling: &str) -> Name {
        let own = spelling.strip_prefix(&format!("{package}::")).unwrap_or(spelling);
        let words: Vec<_> = own
            .split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
            .filter(|it| !it.is_empty())
            .take(6)
            .collect();
        self.fresh_global(package, &words.join("_"))
    }

    fn node(&mut self, node: &'t tree::Node, env: &Env<'t>, heading: Heading) -> Option<Rc<Signature>> {
        let (mut env, origin) = (env.clone(), node.name.origin);
        env.add_variables(node.inputs.iter().chain(&node.outputs));
        if let NodeBody::Defined { constants, block } = &node.body {
            // The local constants see the local variables, which the ports do not.
            let ports = Rc::clone(&env.variables);
            env.add_variables(&block.locals);
            for constant in constants {
                let Some(value) = self.typed_constant(&env, constant).1 else {
                    self.unsupported(constant.name.origin, "a local constant with no value");
                    continue;
                };
                env.add_constant(constant.name.name, value);
            }
            env.variables = ports;
        }
        let aliased = match &node.body {
            NodeBody::Alias(callee) => Some(self.operator(&env, callee)?),
            _ => None,
        };
        if let Some(aliased) = aliased.as_ref().filter(|_| node.outputs.is_empty()) {
            let types = self.input_types(aliased, origin)?;
            return self.wrapper(aliased, &types, heading);
        }
        let mut body = Body::new(self, env);
        let inputs: Vec<_> = node.inputs.iter().filter(|input| !input.is_const).cloned().collect();
        let ports = body.declare_ports(&[inputs.as_slice(), &node.outputs].concat());
        let (inputs, outputs) = ports.split_at(inputs.len());
        body.inputs = inputs.len();
        match (&node.body, aliased) {
            (NodeBody::Defined { block, .. }, _) => body.block(block),
            (_, Some(aliased)) => {
                let arguments = inputs.iter().map(|&input| body.read(input, origin)).collect();
                let results = body.apply(&aliased, arguments, Clock::Base, origin);
                body.define_all(outputs, results, origin);
            }
            _ => body.has_memory = !node.is_function,
        }
        Some(body.into_operator(heading, inputs, outputs, matches!(node.body, NodeBody::Imported)))
    }

    /// The inputs of an alias that does not repeat them.
    fn input_types(&mut self, operator: &Operator<'t>, origin: Origin) -> Option<Vec<Ty>> {
        Some(match operator {
            Operator::Node { .. } => {
                self.instance(operator, None, origin)?.inputs.iter().map(|it| it.ty.clone()).collect()
            }
            Operator::BoolRed { size, .. } => vec![Ty::Bool.array(*size)],
            Operator::Condact { operator, .. } => [vec![Ty::Bool], self.input_types(operator, origin)?].concat(),
            Operator::Iterator { kind, operator, size } => {
                let types = self.input_types(operator, origin)?.into_iter().enumerate();
                types.map(|(position, ty)| if position == 0 && kind.folds() { ty } else { ty.array(*size) }).collect()
            }
            _ => {
                self.type_error(
                    origin,
                    "this alias needs its inputs and outputs, since its operator fits many types".into(),
                );
                return None;
            }
        })
    }

    /// An operator that applies `operator` to inputs of these types.
    fn wrapper(&mut self, operator: &Operator<'t>, types: &[Ty], heading: Heading) -> Option<Rc<Signature>> {
        let origin = heading.name.origin;
        let names = match operator {
            Operator::Node { .. } => self.instance(operator, None, origin),
            _ => None,
        };
        let ports = types.len() + names.as_ref().map_or(0, |it| it.outputs.len());
        self.grow(ports * VARIABLE_TERMS, origin)?;
        let mut body = Body::new(self, Env::default());
        let port = |body: &mut Body<'_, 't>, ports: Option<&Vec<Port>>, letter: &str, position: usize, ty: &Ty| {
            let known = ports.and_then(|ports| ports.get(position)).map(|port| port.name);
            let name = known.unwrap_or_else(|| format!("{letter}{}", position + 1).into());
            let ty = body.program.inferred(ty.clone(), origin);
            body.add_port(Ident { name, origin }, ty)
        };
        let inputs: Vec<_> = types
            .iter()
            .enumerate()
            .map(|(at, ty)| port(&mut body, names.as_ref().map(|it| &it.inputs), "i", at, ty))
            .collect();
        let arguments = inputs.iter().map(|&input| body.read(input, origin)).collect();
        let results = body.apply(operator, arguments, Clock::Base, origin);
        let outputs: Vec<_> = results
            .iter()
            .enumerate()
            .map(|(at, it)| port(&mut body, names.as_ref().map(|it| &it.outputs), "o", at, &it.ty))
            .collect();
        body.define_all(&outputs, results, origin);
        Some(body.into_operator(heading, &inputs, &outputs, false))
    }
}

impl Body<'_, '_> {
    fn into_operator(
        mut self,
        heading: Heading,
        inputs: &[VariableId],
        outputs: &[VariableId],
        imported: bool,
    ) -> Rc<Signature> {
        let Heading { name, package, position, mut notes, is_function } = heading;
        if self.program.dialect == Dialect::Velus && !imported {
            notes.push(Note::Pragma(ast::OPAQUE_PRAGMA.into()));
        }
        let scope = self.close_scope();
        let [declared_inputs, declared_outputs] =
            [inputs, outputs].map(|ports| ports.iter().map(|&port| self[port].declaration.clone()).collect());
        let interface = ast::Interface {
            name,
            kind: if self.has_memory && !is_function { OperatorKind::Node } else { OperatorKind::Function },
            visibility: ast::Visibility::Public,
            imported,
            sizes: Vec::new(),
            inputs: declared_inputs,
            outputs: declared_outputs,
            constraints: Vec::new(),
            specializes: None,
            wcet: None,
            notes,
        };
        let [inputs, outputs] = [inputs, outputs].map(|ports| {
            let port = |&id: &VariableId| {
                let variable = &self[id];
                let declaration = &variable.declaration;
                Port {
                    name: declaration.name.name,
                    ty: variable.ty.clone(),
                    clock: variable.clock,
                    is_clock: declaration.is_clock,
                }
            };
            ports.iter().map(port).collect()
        });
        let damaged = self.program.diagnostics.len() > self.known_faults;
        let operator = ast::Operator { interface, body: (!imported).then_some(scope), damaged };
        self.program.emit(package, position, ast::Declaration::Operator(Arc::new(operator)));
        Rc::new(Signature {
            path: qualify(package, name.name),
            inputs,
            outputs,
            has_memory: self.has_memory && !is_function,
        })
    }
}
