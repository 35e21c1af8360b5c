//! Long chains, and programs that make no sense.

use syncline_model::ast::FileRole;
use syncline_model::with_large_stack;

use super::{checked, error_codes, parse_files};
use crate::explain::explanations;
use crate::typed::{OperatorId, Status, Value};
use crate::{EXPLANATIONS, Options, check, flow, instantiate};

const LONG: usize = 10_000;

fn chain(link: impl Fn(usize, usize) -> String) -> String {
    (0..LONG).map(|index| link(index, index + 1)).collect()
}

#[test]
fn long_chains_of_declarations_are_followed() {
    let constants = chain(|this, next| format!("const C{this}: int32 = C{next} + 1;\n"));
    let program = checked(&format!("{constants} const C{LONG}: int32 = 0;")).program;
    assert_eq!(program.constants[0].value, Some(Value::Integer(LONG as i128)));
    assert_eq!(error_codes(&checked(&format!("{constants} const C{LONG}: int32 = C0;"))), ["E0207"]);

    let calls = chain(|this, next| format!("function F{this}(x: 'T) returns (y: 'T) y = F{next}(x);\n"));
    let ends =
        format!("function Main(x: bool) returns (y: bool) y = F0(x); function F{LONG}(x: 'T) returns (y: 'T) y = x;");
    assert_eq!(instantiate(&checked(&(ends + &calls)).program, OperatorId(0)).unwrap().operators.len(), LONG + 2);
}

#[test]
fn a_long_chain_of_wires_is_followed() {
    let (wires, equations) =
        (chain(|this, _| format!("w{this}: ?;")), chain(|this, next| format!("w{this} = w{next} + 1;\n")));
    let text = format!("function F(w{LONG}: int8) returns (y: bool) var {wires} let y = w0; {equations} tel");
    assert_eq!(error_codes(&checked(&text)), ["E0301"]);
}

#[test]
fn wide_structures_and_shared_parts_are_handled() {
    let (fields, sum) = (chain(|this, _| format!("f{this}: int8, ")), chain(|this, _| format!("s.f{this} + ")));
    let text = format!("function F(s: {{{fields} flag: bool}}) returns (y: int8; z: bool) y, z = ({sum} 1, s.flag);");
    assert_eq!(error_codes(&checked(&text)), [""; 0]);

    let (opening, closing) = ("Twice(".repeat(15), ")".repeat(15));
    let text = format!(
        "function Main() returns () () = Nest(true); function Nest(x: 'T) returns () _ = {opening} x {closing};
         function Twice(x: 'T) returns (y: {{a: 'T, b: 'T}}) y = {{a: x, b: x}};"
    );
    assert_eq!(instantiate(&checked(&text).program, OperatorId(0)).unwrap().operators.len(), 17);
}

#[test]
fn many_blocks_may_emit_and_read_one_signal() {
    let blocks = chain(|_, _| "activate if c then let emit 's; _ = 's; tel else returns ..;\n".to_owned());
    assert_eq!(error_codes(&checked(&format!("function F(c: bool) returns () sig s; let {blocks} tel"))), [""; 0]);
}

#[test]
fn many_unknown_targets_that_get_no_message_get_no_search_either() {
    let locals = chain(|this, _| format!("local_{this}: bool;"));
    let equations = chain(|this, _| format!("local_{this} = true; local_x{this} = true;\n"));
    let text = format!("open Lost; function F() returns () var {locals} let {equations} tel");
    assert_eq!(error_codes(&checked(&text)), ["E0202"]);
}

#[test]
fn lists_that_nest_without_end_are_refused() {
    let text = format!("function F(c: bool) returns (y: bool) y = #({} c {});", "(c, ".repeat(3000), ")".repeat(3000));
    assert_eq!(error_codes(&checked(&text)), ["E0318"]);
}

#[test]
fn groups_that_multiply_are_refused() {
    let group = format!("group G = ({});", ["bool"; 10_000].join(", "));
    let many = |text: &str| String::from_iter((0..100).map(|number| text.replace('#', &number.to_string())));
    for rest in [
        format!("function imported F({} c: bool) returns (y: bool);", many("x#: G; ")),
        many("function F#(x: G) returns (y: G) y = x;"),
        format!("function F() returns (y: bool) var {} let y = true; {} tel", many("x#: G; "), many("x# = 1; ")),
        many("group H# = (G);"),
    ] {
        assert_eq!(error_codes(&checked(&format!("{group}{rest}"))), ["E0318"], "{rest:.60}");
    }
}

/// Swaps words of the examples at random. Whatever comes of it, an operator is faulty only where there is an error, and
/// one without errors can be instantiated.
#[test]
fn no_text_breaks_the_checker() {
    let all = explanations(&[EXPLANATIONS, flow::EXPLANATIONS]);
    let examples = all.iter().flat_map(|one| ["scade,wrong", "scade,right"].map(|tag| one.example(tag))).flatten();
    let is_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let split = |text: &'static str| {
        text.as_bytes()
            .chunk_by(|a, b| is_word(*a as char) && is_word(*b as char))
            .map(|word| str::from_utf8(word).unwrap())
            .collect()
    };
    let examples: Vec<Vec<&str>> = examples.map(split).collect();
    let others = [
        "_",
        "()",
        "0",
        "-1",
        "2.5",
        "true",
        "(1, 2)",
        "[1]",
        "{a: 1}",
        "'T",
        "int8",
        "bool^2",
        "99999999999999999999",
        "?",
    ];
    let mut random = fastrand::Rng::with_seed(11);
    for _ in 0..3000 {
        let mut words = examples[random.usize(..examples.len())].clone();
        let places: Vec<_> = (0..words.len())
            .filter(|&at| words[at].starts_with(is_word) && !syncline_model::syntax::is_keyword(words[at]))
            .collect();
        for _ in 0..random.usize(1..4) {
            let other =
                if random.bool() { words[*random.choice(&places).unwrap()] } else { random.choice(others).unwrap() };
            words[*random.choice(&places).unwrap()] = other;
        }
        let text = words.concat();
        let parsed = parse_files(&[(FileRole::Model, &text)]);
        let checked = with_large_stack(|| check(&parsed.program, &Options::default()));
        if parsed.syntax_errors > 0 || checked.has_errors() {
            continue;
        }
        for (index, operator) in checked.program.operators.iter().enumerate() {
            assert_eq!(operator.status, Status::Sound, "{text}");
            let is_fit = !operator.imported && !operator.is_generic();
            assert_eq!(instantiate(&checked.program, OperatorId::new(index)).is_ok(), is_fit, "{text}");
        }
    }
}
