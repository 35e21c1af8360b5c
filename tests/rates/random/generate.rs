//! Draws well-clocked Prelude programs in which each flow has a name and one operation.

use fastrand::Rng;

const MAX_PERIOD: u64 = 36;
const STATES: usize = 3;

/// Flows go by their position, and each comes after those that it reads.
#[derive(Clone)]
pub enum Operation {
    Input,
    Sum(usize, usize),
    IsEven(usize),
    SlowDown(usize, u64),
    SpeedUp(usize, u64),
    Shift(usize, u64),
    Fby(usize),
    Tail(usize),
    Cons(usize),
    When {
        flow: usize,
        condition: usize,
        value: i64,
    },
    /// One arm for each value of the condition.
    Merge {
        condition: usize,
        arms: Vec<usize>,
    },
    /// For each state: its guard, whether that is strong, and its target.
    State(Vec<(usize, bool, usize)>),
}

#[derive(Clone)]
pub struct Flow {
    pub operation: Operation,
    pub period: u64,
    pub offset: u64,
    /// The conditions that sample it, each with its value.
    conditions: Vec<(usize, i64)>,
    pub is_bool: bool,
    /// The state of the automaton that declares it.
    state: Option<usize>,
}

pub struct Program {
    pub flows: Vec<Flow>,
    random: Rng,
    /// The flow of the state of its one automaton.
    automaton: Option<usize>,
}

impl Program {
    pub fn random(seed: u64) -> Self {
        let mut this = Self { flows: Vec::new(), random: Rng::with_seed(seed), automaton: None };
        let unit = this.random.u64(1..=2);
        for is_bool in [false, false, true, true] {
            let period = unit * [2, 3, 4, 6][this.random.usize(..4)];
            let offset = unit * [0, 0, 0, 1, 5][this.random.usize(..5)];
            this.flows.push(Flow {
                operation: Operation::Input,
                period,
                offset,
                conditions: Vec::new(),
                is_bool,
                state: None,
            });
        }
        for step in 0..14 {
            let flow = this.pick(|flow| !flow.is_bool);
            match this.random.u8(..8) {
                _ if step == 7 => this.add_automaton(),
                0 => _ = this.add(Operation::IsEven(flow), flow),
                1 => _ = this.sum(flow),
                2 | 3 => {
                    let (condition, value) = (this.condition_for(flow), this.random.i64(0..2));
                    let [flow, condition] = this.at_one_offset([flow, condition]);
                    this.when(flow, condition, value);
                }
                4 => this.add_merge(flow),
                _ => _ = this.changed(flow),
            }
        }
        this
    }

    /// A flow outside the automaton.
    fn pick(&mut self, fits: impl Fn(&Flow) -> bool) -> usize {
        let is_open = |flow: &Flow| flow.state.is_none() && !matches!(flow.operation, Operation::State(_));
        let fitting =
            Vec::from_iter((0..self.flows.len()).filter(|&at| is_open(&self.flows[at]) && fits(&self.flows[at])));
        fitting[self.random.usize(..fitting.len())]
    }

    /// A flow whose clock is that of `like`, but for what the operation does to it.
    fn add(&mut self, operation: Operation, like: usize) -> usize {
        let mut flow = self.flows[like].clone();
        match operation {
            Operation::IsEven(_) => flow.is_bool = true,
            Operation::SlowDown(_, factor) => flow.period *= factor,
            Operation::SpeedUp(_, factor) => flow.period /= factor,
            Operation::Shift(_, time) => flow.offset += time,
            Operation::Tail(_) => flow.offset += flow.period,
            Operation::Cons(_) => flow.offset -= flow.period,
            Operation::When { condition, value, .. } => {
                flow.conditions.push((condition, value));
                flow.state = flow.state.or((Some(condition) == self.automaton).then_some(value as usize));
            }
            Operation::Merge { .. } => (_, flow.state) = (flow.conditions.pop(), None),
            _ => {}
        }
        self.flows.push(Flow { operation, ..flow });
        self.flows.len() - 1
    }

    fn when(&mut self, flow: usize, condition: usize, value: i64) -> usize {
        self.add(Operation::When { flow, condition, value }, flow)
    }

    /// After one operation of any kind that keeps the conditions.
    fn changed(&mut self, flow: usize) -> usize {
        let (Flow { period, offset, .. }, factor) = (self.flows[flow].clone(), self.random.u64(2..=3));
        let is_periodic = self.flows[flow].conditions.is_empty();
        let operation = match self.random.u8(..8) {
            0 | 1 if period * factor <= MAX_PERIOD => Operation::SlowDown(flow, factor),
            2 | 3 if period.is_multiple_of(factor) => Operation::SpeedUp(flow, factor),
            4 => Operation::Shift(flow, self.random.u64(..3 * period).min(20)),
            5 if is_periodic && period < 20 => Operation::Tail(flow),
            6 if is_periodic && offset >= period => Operation::Cons(flow),
            _ => Operation::Fby(flow),
        };
        self.add(operation, flow)
    }

    fn at_offset(&mut self, flow: usize, offset: u64) -> usize {
        let time = offset - self.flows[flow].offset;
        if time == 0 { flow } else { self.add(Operation::Shift(flow, time), flow) }
    }

    fn at_one_offset<const N: usize>(&mut self, flows: [usize; N]) -> [usize; N] {
        let offset = flows.iter().map(|&flow| self.flows[flow].offset).max().unwrap();
        flows.map(|flow| self.at_offset(flow, offset))
    }

    fn at_one_rate<const N: usize>(&mut self, flows: [usize; N]) -> [usize; N] {
        let period = self.flows[flows[0]].period;
        self.at_one_offset(flows).map(|mut flow| {
            let (own, common) = (self.flows[flow].period, super::gcd(self.flows[flow].period, period));
            if own != common {
                flow = self.add(Operation::SpeedUp(flow, own / common), flow);
            }
            if period != common { self.add(Operation::SlowDown(flow, period / common), flow) } else { flow }
        })
    }

    /// An integer under the same conditions.
    fn partner(&mut self, flow: usize) -> usize {
        let conditions = self.flows[flow].conditions.clone();
        self.pick(|other| !other.is_bool && other.conditions == conditions)
    }

    fn sum(&mut self, flow: usize) -> usize {
        let other = self.partner(flow);
        let [left, right] = self.at_one_rate([flow, other]);
        self.add(Operation::Sum(left, right), left)
    }

    fn condition_for(&mut self, flow: usize) -> usize {
        if self.flows[flow].conditions.is_empty() {
            return self.pick(|other| other.is_bool && other.conditions.is_empty());
        }
        let other = self.partner(flow);
        self.add(Operation::IsEven(other), other)
    }

    fn arm(&mut self, flow: usize, condition: usize, value: i64) -> usize {
        let sampled = self.when(flow, condition, value);
        (0..self.random.u8(..3)).fold(sampled, |flow, _| self.changed(flow))
    }

    fn add_merge(&mut self, flow: usize) {
        let (other, condition) = (self.partner(flow), self.condition_for(flow));
        let [flow, other, condition] = self.at_one_offset([flow, other, condition]);
        let arms = [self.arm(flow, condition, 0), self.arm(other, condition, 1)];
        let arms = self.at_one_rate(arms);
        self.add(Operation::Merge { condition, arms: arms.into() }, arms[0]);
    }

    /// Its states define two flows, each at a rate of its own.
    fn add_automaton(&mut self) {
        let read: [usize; 3 * STATES] =
            std::array::from_fn(|at| self.pick(|it| it.is_bool == (at < STATES) && it.conditions.is_empty()));
        let read = self.at_one_offset(read);
        let guards = self.at_one_rate(std::array::from_fn::<_, STATES, _>(|state| read[state]));
        let exits = guards
            .iter()
            .enumerate()
            .map(|(state, &guard)| (guard, self.random.bool(), (state + self.random.usize(1..STATES)) % STATES));
        let operation = Operation::State(exits.collect());
        let condition = self.add(operation, guards[0]);
        self.automaton = Some(condition);
        for part in [1, 2] {
            let arms: [usize; STATES] =
                std::array::from_fn(|state| self.arm(read[part * STATES + state], condition, state as i64));
            let arms = self.at_one_rate(arms);
            self.add(Operation::Merge { condition, arms: arms.into() }, arms[0]);
        }
    }

    pub fn name(&self, flow: usize) -> String {
        if Some(flow) == self.automaton { "state".into() } else { format!("f{flow}") }
    }

    pub fn spell(&self, flow: usize, value: i64) -> String {
        match self.flows[flow].is_bool {
            _ if Some(flow) == self.automaton => format!("S{value}"),
            true => (value == 1).to_string(),
            false => value.to_string(),
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = usize> {
        (0..self.flows.len()).filter(|&at| matches!(self.flows[at].operation, Operation::Input))
    }

    pub fn outputs(&self) -> impl Iterator<Item = usize> {
        let is_output =
            |flow: &Flow| flow.state.is_none() && !matches!(flow.operation, Operation::Input | Operation::State(_));
        (0..self.flows.len()).filter(move |&at| is_output(&self.flows[at]))
    }

    /// The equations that stand in a state, or outside them.
    fn equations(&self, state: Option<usize>) -> String {
        let equation = |(index, flow): (usize, &Flow)| {
            let value = match flow.operation {
                Operation::Merge { condition, ref arms } if Some(condition) == self.automaton => {
                    format!("f{}", arms[state?])
                }
                _ if flow.state != state => return None,
                Operation::Input | Operation::State(_) => return None,
                Operation::Sum(left, right) => format!("(f{left} + f{right}) mod 1000"),
                Operation::IsEven(flow) => format!("f{flow} mod 2 = 0"),
                Operation::SlowDown(flow, factor) => format!("f{flow} /^ {factor}"),
                Operation::SpeedUp(flow, factor) => format!("f{flow} *^ {factor}"),
                Operation::Shift(flow, time) => format!("f{flow} ~> {time}"),
                Operation::Fby(flow) => format!("{} fby f{flow}", self.spell(flow, 1)),
                Operation::Tail(flow) => format!("tail f{flow}"),
                Operation::Cons(flow) => format!("{} :: f{flow}", self.spell(flow, 1)),
                Operation::When { flow, condition, .. } if Some(condition) == self.automaton => format!("f{flow}"),
                Operation::When { flow, condition, value } => format!("f{flow} when {}(f{condition})", value == 1),
                Operation::Merge { condition, ref arms } => {
                    format!("merge(f{condition}, false -> f{}, true -> f{})", arms[0], arms[1])
                }
            };
            Some(format!("  f{index} = {value};\n"))
        };
        self.flows.iter().enumerate().filter_map(equation).collect()
    }

    pub fn text(&self) -> String {
        let input = |at: usize| {
            let Flow { period, offset, is_bool, .. } = self.flows[at];
            format!("f{at}: {} rate({period}, {offset})", if is_bool { "bool" } else { "int" })
        };
        let inputs = Vec::from_iter(self.inputs().map(input)).join("; ");
        let outputs = Vec::from_iter(self.outputs().map(|at| self.name(at))).join(", ");
        let Some(Operation::State(exits)) = self.automaton.map(|at| &self.flows[at].operation) else {
            panic!("no automaton")
        };
        let state = |(state, &(guard, is_strong, target)): (usize, &(usize, bool, usize))| {
            let locals =
                (0..self.flows.len()).filter(|&at| self.flows[at].state == Some(state)).map(|at| self.name(at));
            let body = format!("  var {};\n{}", Vec::from_iter(locals).join(", "), self.equations(Some(state)));
            match is_strong {
                true => format!("| S{state} ->\n  unless f{guard} then S{target};\n{body}"),
                false => format!("| S{state} ->\n{body}  until f{guard} then S{target};\n"),
            }
        };
        let states: String = exits.iter().enumerate().map(state).collect();
        format!("node main({inputs}) returns ({outputs})\nlet\n{}automaton\n{states}end\ntel\n", self.equations(None))
    }
}
