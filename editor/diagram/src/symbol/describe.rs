//! Chooses the symbol of a block, and names its pins.

use syncline_model::Name;
use syncline_model::ast::{
    AssertionKind, Callee, CalleeKind, ClockTest, Expr, ExprKind, InfixOp, Path, Pattern, PatternKind, Step, UnaryOp,
};
use syncline_model::graph::{self, Block, BlockKind, Equation, EquationRole, Output, PinContent, PinRole};
use syncline_model::syntax::display;

use super::{Context, Look, Marker, Outline, Symbol, Terminal, TitledBox};
use crate::sketch::Tint;
use crate::{Role, Side, print, typeset};

/// The longest path, size or pattern that is written on a block.
const LONGEST_CAPTION: usize = 72;

impl Symbol {
    /// An automaton, an if block or a when block has no symbol.
    pub fn new(context: Context, block: &Block) -> Option<Self> {
        let input = |pin: graph::InputPin<&Expr>| Terminal {
            side: match pin.role.side() {
                graph::Side::Left => Side::Left,
                graph::Side::Top => Side::Top,
                graph::Side::Bottom => Side::Bottom,
            },
            name: String::new(),
            text: match pin.content {
                PinContent::Label(label) => Some(format!(".{label}")),
                PinContent::Value(value) => (!value.is_hole()).then(|| display(value)),
            },
        };
        let inputs = block.input_pins().into_iter().map(input).collect();
        let mut symbol = Self {
            block: block.tag.id,
            look: Look::Terminator,
            inputs,
            outputs: Vec::new(),
            comment: print::comments(block),
        };
        symbol.look = match &block.kind {
            BlockKind::Equation(equation) => symbol.equation(context, block, equation),
            BlockKind::Emission { signals, .. } => {
                let signals: Vec<String> = signals.iter().map(|signal| format!("'{signal}")).collect();
                Look::Tag { marker: Marker::Signal, text: format!("emit {}", signals.join(", ")), is_source: false }
            }
            BlockKind::Assertion(assertion) => {
                let keyword = if assertion.kind == AssertionKind::Assume { "assume" } else { "guarantee" };
                let text = format!("{keyword} {}: {}", assertion.name.name, display(&assertion.condition));
                Look::Card { text, tint: Tint { fill: Role::BlockFill, outline: Role::Synchro } }
            }
            BlockKind::Note(text) => Look::Card { text: text.clone(), tint: Tint::NOTE },
            BlockKind::Automaton(_) | BlockKind::IfBlock(_) | BlockKind::WhenBlock(_) => return None,
        };
        Some(symbol)
    }

    fn equation(&mut self, context: Context, block: &Block, equation: &Equation) -> Look {
        let defined = |output: &Output| match output {
            Output::Wire(_) => None,
            Output::Variable(name) => Some(name.to_string()),
            Output::Discard => Some("_".to_owned()),
        };
        let value = &equation.value;
        let role = equation.role();
        match (role, equation.outputs.as_slice()) {
            (EquationRole::Terminator, _) => return Look::Terminator,
            (EquationRole::Write, &[Output::Variable(name)]) => {
                return Look::Tag { marker: Marker::Variable(name), text: name.to_string(), is_source: false };
            }
            (EquationRole::Text, outputs) => {
                if let Some(names) = outputs.iter().map(defined).collect::<Option<Vec<_>>>() {
                    let names = if names.is_empty() { "()".to_owned() } else { names.join(", ") };
                    return Look::Card { text: format!("{names} = {};", display(value)), tint: Tint::PLAIN };
                }
            }
            _ => {}
        }
        let output = |output| Terminal { side: Side::Right, name: String::new(), text: defined(output) };
        self.outputs = equation.outputs.iter().map(output).collect();
        let marker = match value.kind {
            _ if role == EquationRole::Operation => return self.operation(context, block, value),
            ExprKind::Path(name) if role == EquationRole::Read => Marker::Variable(name),
            ExprKind::Last(_) => Marker::Last,
            ExprKind::Signal(_) => Marker::Signal,
            ExprKind::Unparsed(_) | ExprKind::Error | ExprKind::Hole => Marker::Unparsed,
            _ => Marker::Expression,
        };
        Look::Tag { marker, text: display(value), is_source: true }
    }

    fn operation(&mut self, context: Context, block: &Block, value: &Expr) -> Look {
        let temporal = |sign: &str| gate(Outline::Square, Tint::TEMPORAL, sign, false);
        let strip = |text: String| Look::Strip(typeset::elide(&text, LONGEST_CAPTION));
        match &value.kind {
            ExprKind::Unary { op, .. } => unary(*op),
            ExprKind::Infix { op, .. } => infix(*op),
            ExprKind::Exclusive(_) => gate(Outline::Bullet, Tint::PLAIN, "#", false),
            ExprKind::Cast { ty, .. } => strip(format!(": {}", display(ty.as_ref()))),
            ExprKind::If { then, otherwise, .. } => {
                let names = then.items().iter().map(|_| "T").chain(otherwise.items().iter().map(|_| "F"));
                self.name_inputs(Side::Left, names);
                Look::Switch
            }
            ExprKind::Case { arms, .. } => {
                self.name_inputs(Side::Left, arms.iter().map(|arm| short_pattern(&arm.pattern)));
                titled("case", Tint::PLAIN)
            }
            ExprKind::Pre(_) => temporal("pre"),
            ExprKind::Init { .. } => temporal("→"),
            ExprKind::Fby { .. } => temporal("fby"),
            ExprKind::When { clock, .. } => temporal(&format!("when{}", clock_test(&clock.test))),
            ExprKind::Rate { op, amount, .. } => {
                let sign = typeset::elide(&format!("{} {}", op.text(), display(amount.as_ref())), LONGEST_CAPTION);
                gate(Outline::Square, Tint::RATE, &sign, false)
            }
            ExprKind::Tail(_) => gate(Outline::Square, Tint::RATE, "tail", false),
            ExprKind::Cons { .. } => gate(Outline::Square, Tint::RATE, "before", false),
            ExprKind::Merge { .. } => gate(Outline::Square, Tint::TEMPORAL, "merge", true),
            ExprKind::Array(items) => {
                self.name_inputs(Side::Left, 0..items.len());
                gate(Outline::Square, Tint::PLAIN, "  [ ]", false)
            }
            ExprKind::Struct(fields) => {
                self.name_inputs(Side::Left, fields.iter().map(|field| field.label.name));
                titled("{ }", Tint::PLAIN)
            }
            ExprKind::Repeat { size, .. } => strip(format!("^ {}", display(size.as_ref()))),
            ExprKind::Project { steps, .. } => strip(steps.iter().map(step).collect()),
            ExprKind::DynamicProject { steps, .. } => {
                self.name_inputs(Side::Bottom, steps.iter().map(|_| "").chain(["default"]));
                gate(Outline::Square, Tint::PLAIN, ".[ ]", false)
            }
            ExprKind::With { .. } => {
                self.name_inputs(Side::Left, ["", "="]);
                gate(Outline::Square, Tint::PLAIN, " with", false)
            }
            ExprKind::Slice { from, to, .. } => {
                strip(format!("[{} .. {}]", display(from.as_ref()), display(to.as_ref())))
            }
            ExprKind::Transpose { first, second, .. } => {
                strip(format!("transpose {}, {}", display(first.as_ref()), display(second.as_ref())))
            }
            ExprKind::Call { callee, .. } => self.call(context, block, callee),
            ExprKind::List(_) => gate(Outline::Square, Tint::PLAIN, "( )", true),
            _ => strip("=".to_owned()),
        }
    }

    fn name_inputs(&mut self, side: Side, names: impl IntoIterator<Item = impl ToString>) {
        for (input, name) in self.inputs.iter_mut().filter(|input| input.side == side).zip(names) {
            input.name = typeset::elide(&name.to_string(), LONGEST_CAPTION);
        }
    }

    fn call(&mut self, context: Context, block: &Block, callee: &Callee) -> Look {
        let ports = context.catalog.call_ports(context.package, callee);
        if let Some(ports) = &ports {
            for (input, pin) in self.inputs.iter_mut().zip(block.input_pins()) {
                if let PinRole::Argument(position) = pin.role
                    && let Some(port) = ports.inputs.get(position)
                {
                    input.name = port.name.to_string();
                    input.side = if port.is_hidden && callee.inner().is_none() { Side::Bottom } else { Side::Left };
                }
            }
            self.outputs.iter_mut().zip(&ports.outputs).for_each(|(output, port)| output.name = port.name.to_string());
        }
        let layers = || std::iter::successors(Some(callee), |callee| callee.inner());
        let wrappers: Vec<String> = layers().filter_map(wrapper).collect();
        let has_index = layers().any(|layer| matches!(&layer.kind, CalleeKind::Iterate(it) if it.kind.has_index()));
        let of_type =
            |keyword: &str, ty: &Path| (String::new(), format!("{keyword} {}", ty.split().1), Tint::PLAIN, None);
        let (qualifier, title, tint, path): (_, _, _, Option<Name>) = match &callee.innermost().kind {
            CalleeKind::Operator { path, sizes } => {
                let (package, name) = path.split();
                let qualifier = package.map_or_else(String::new, |package| format!("{package}::"));
                (qualifier, format!("{name}{}", size_arguments(sizes)), Tint::CALL, Some(path.text))
            }
            CalleeKind::Make(ty) => of_type("make", ty),
            CalleeKind::Flatten(ty) => of_type("flatten", ty),
            CalleeKind::Unary(op) => (String::new(), op.text().to_owned(), Tint::PLAIN, None),
            CalleeKind::Infix(op) => (String::new(), op.text().to_owned(), Tint::PLAIN, None),
            _ => (String::new(), "?".to_owned(), Tint::FAULT, None),
        };
        let signature = path.and_then(|path| context.catalog.signature(context.package, path));
        let tint = match signature {
            None if path.is_some() => Tint::FAULT,
            Some(signature) if signature.constructs.is_some() => Tint::VARIANT,
            _ => tint,
        };
        Look::Box(TitledBox {
            title: typeset::elide(&title, LONGEST_CAPTION),
            qualifier,
            tint,
            is_imported: signature.is_some_and(|signature| signature.imported),
            wrappers: (!wrappers.is_empty()).then(|| typeset::elide(&wrappers.join(" · "), LONGEST_CAPTION)),
            has_index,
        })
    }
}

fn gate(outline: Outline, tint: Tint, sign: &str, ordered: bool) -> Look {
    Look::Gate { outline, tint, sign: sign.to_owned(), ordered }
}

fn titled(title: &str, tint: Tint) -> Look {
    let (title, qualifier) = (title.to_owned(), String::new());
    Look::Box(TitledBox { title, qualifier, tint, is_imported: false, wrappers: None, has_index: false })
}

fn unary(op: UnaryOp) -> Look {
    match op {
        UnaryOp::Not => gate(Outline::Inverter, Tint::PLAIN, "", false),
        UnaryOp::Negate => gate(Outline::Rounded, Tint::PLAIN, "−", false),
        UnaryOp::Plus => gate(Outline::Rounded, Tint::PLAIN, "+", false),
        UnaryOp::BitNot | UnaryOp::Reverse | UnaryOp::ToInt | UnaryOp::ToReal => Look::Strip(op.text().to_owned()),
    }
}

fn infix(op: InfixOp) -> Look {
    use InfixOp::*;
    let sign = match op {
        Subtract => "−",
        Multiply => "×",
        Divide => "÷",
        NotEqual => "≠",
        LessEqual => "≤",
        GreaterEqual => "≥",
        _ => op.text(),
    };
    let outline = match op {
        Add | Subtract | Multiply | Divide | Div | Modulo => Outline::Rounded,
        Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => Outline::Pointed,
        And | Or | Xor => Outline::Bullet,
        BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight | Concat | Times => Outline::Square,
    };
    let commutes = matches!(op, Add | Multiply | Equal | NotEqual | And | Or | Xor | BitAnd | BitOr | BitXor | Times);
    gate(outline, if op == Times { Tint::TEMPORAL } else { Tint::PLAIN }, sign, !commutes)
}

/// An enumerator goes without its package, which is the same for all arms.
fn short_pattern(pattern: &Pattern) -> String {
    match pattern.kind {
        PatternKind::Path(path) => Path::new(path).split().1.to_owned(),
        PatternKind::Constructor { path, .. } => {
            let package = path.split().0.map(|package| format!("{package}::")).unwrap_or_default();
            display(pattern).trim_start_matches(&package).to_owned()
        }
        _ => display(pattern),
    }
}

fn step(step: &Step) -> String {
    match step {
        Step::Label(label) => format!(".{}", label.name),
        Step::Index(index) => format!("[{}]", display(index)),
    }
}

fn clock_test(test: &ClockTest) -> String {
    match test {
        ClockTest::True => String::new(),
        ClockTest::False => " not".to_owned(),
        ClockTest::Match(pattern) => format!(" match {}", display(pattern)),
    }
}

fn size_arguments(sizes: &[Expr]) -> String {
    let sizes: Vec<String> = sizes.iter().map(display).collect();
    if sizes.is_empty() { String::new() } else { format!(" «{}»", sizes.join(", ")) }
}

fn wrapper(callee: &Callee) -> Option<String> {
    Some(match &callee.kind {
        CalleeKind::Iterate(iteration) => {
            let accumulators = iteration.accumulators.filter(|&count| count != 1);
            let accumulators = accumulators.map_or_else(String::new, |count| format!(" {count}"));
            format!("{}{accumulators}{}", iteration.kind.text(), size_arguments(std::slice::from_ref(&iteration.size)))
        }
        CalleeKind::ActivateOnClock { clock, .. } => format!("activate when{}", clock_test(&clock.test)),
        CalleeKind::Activate { holds: true, .. } => "activate, hold".to_owned(),
        CalleeKind::Activate { holds: false, .. } => "activate".to_owned(),
        CalleeKind::Restart { .. } => "restart".to_owned(),
        _ => return None,
    })
}
