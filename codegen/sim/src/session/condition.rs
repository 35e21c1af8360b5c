//! A Boolean expression of Scade about the flows of one instance. It is checked and run as a node of its own.

use std::sync::Arc;

use syncline_model::{FileId, ast, syntax};

use crate::value::{Word, width};
use crate::{Instance, Machine, ObservableKind, Plan, Probe};

const NODE: &str = "syncline_breakpoint";
const RESULT: &str = "syncline_holds";

#[derive(Debug)]
pub struct Condition {
    pub text: String,
    pub instance: Instance,
    machine: Machine,
    /// The node's inputs, in order.
    probes: Vec<Probe>,
    inputs: Vec<Word>,
}

impl Condition {
    /// `program` is what `plan` was made from. It gives the constants, types and operators that `text` may name.
    pub fn new(plan: &Plan, program: &ast::Program, instance: &Instance, text: &str) -> Result<Self, String> {
        let expr = syntax::parse_fragment::<ast::Expr>(text).map_err(|error| error.message)?;
        let (mut names, mut probes, mut ports) = (Vec::new(), Vec::new(), Vec::new());
        expr.visit(&mut |node| {
            if let ast::ExprKind::Path(name) | ast::ExprKind::Last(name) = node.kind {
                names.push(name);
            }
        });
        names.sort();
        names.dedup();
        let known = plan.probes(instance);
        for name in names {
            match plan.probe_in(instance, &name) {
                Ok(probe) if probe.kind != ObservableKind::Automaton => {
                    ports.push(format!("{name}: {}", plan.program().type_text(probe.ty)));
                    probes.push(probe);
                }
                Err(ambiguity) if known.iter().any(|it| plan.probe_name(it).ends_with(&format!(":{name}"))) => {
                    return Err(ambiguity);
                }
                _ => {}
            }
        }
        let package = plan.operator_of(instance).path.as_str().rsplit_once("::").map(|(package, _)| package);
        let source = format!(
            "{}node {NODE}({}) returns ({RESULT}: bool) {RESULT} = ({text}\n);",
            package.map(|package| format!("open {package}; ")).unwrap_or_default(),
            ports.join("; "),
        );
        let own = compile(program, &source)?;
        let (inputs, machine) = (vec![0; own.input_words()], Machine::new(own));
        Ok(Self { text: text.into(), instance: instance.clone(), machine, probes, inputs })
    }

    /// Runs one cycle of the condition on the last cycle of `model`. It waits while one of its flows is absent.
    pub(super) fn holds(&mut self, model: &mut Machine, buffer: &mut Vec<Word>) -> bool {
        let ports = self.machine.plan().inputs();
        for (probe, port) in self.probes.iter().zip(ports) {
            if !model.read(probe, buffer) {
                return false;
            }
            self.inputs[port.words()].copy_from_slice(buffer);
        }
        for sensor in &ports[self.probes.len()..] {
            if let Some(same) = model.plan().inputs().iter().find(|it| (it.name, it.role) == (sensor.name, sensor.role))
            {
                self.inputs[sensor.words()].copy_from_slice(&model.inputs()[same.offset..][..width(sensor.ty)]);
            }
        }
        self.machine.step(&self.inputs);
        self.machine.output(0) == Some(&[1])
    }

    pub(super) fn restart(&mut self) {
        self.machine.reset();
    }
}

fn compile(program: &ast::Program, source: &str) -> Result<Arc<Plan>, String> {
    let (file, mut diagnostics) = syntax::parse_file(source, FileId::fresh());
    let mut program = program.clone();
    program.files.push(Arc::new(file));
    let options = syncline_check::Options { root: Some(NODE.into()), ..Default::default() };
    let checked = syncline_model::with_large_stack(|| syncline_check::check(&program, &options));
    diagnostics.extend(checked.diagnostics);
    let first_error = |found: Vec<syncline_model::diagnostic::Diagnostic>| {
        let message = found.into_iter().find(|it| it.is_error()).map(|it| it.message);
        message.map(|message| message.replace(&format!("`{RESULT}`"), "the condition"))
    };
    match (first_error(diagnostics), checked.program.root) {
        (None, Some(root)) => {
            let instance = syncline_check::instantiate(&checked.program, root);
            Plan::new(instance.map_err(|errors| first_error(errors).unwrap_or_default())?).map_err(|it| it.message)
        }
        (message, _) => Err(message.unwrap_or_default()),
    }
}
