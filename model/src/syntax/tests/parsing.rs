use super::parsed;
use crate::ast::*;
use crate::syntax::*;
use crate::{FileId, MAX_NESTING, with_large_stack};

fn value_of(file: &File) -> &Expr {
    let Some(Declaration::Constant(Constant { value: Some(value), .. })) = file.declarations.first() else { panic!() };
    value
}

fn expr(text: &str) -> Expr {
    value_of(&parsed(&format!("const C: bool = {text};"))).clone()
}

#[test]
fn operators_group_by_priority() {
    for (text, meaning) in [
        ("a - b - c * d mod e", "(a - b) - ((c * d) mod e)"),
        ("a times b times c", "a times (b times c)"),
        ("if a then b else c -> d times e", "(if a then b else (c -> d)) times e"),
        ("a -> b lor c land d or e and f = g lsl h + i", "a -> (b lor (c land (d or (e and (f = (g lsl (h + i)))))))"),
        ("-pre a * b", "(-(pre a)) * b"),
        ("pre reverse a when c", "pre (reverse (a when c))"),
        ("not a when c", "(not a) when c"),
        ("not a @ b.f[1] ^ 2", "not ((a @ (b.f[1])) ^ 2)"),
        ("real a div b", "(real a) div b"),
        ("v[1..2]", "v[1 .. 2]"),
        ("(s..f[i] default 0)", "(s. .f[i] default 0)"),
    ] {
        assert_eq!(expr(text), expr(meaning), "{text}");
    }
}

#[test]
fn a_chain_is_one_node_unless_parentheses_or_instances_part_it() {
    let operands = |text| if let ExprKind::Infix { operands, .. } = expr(text).kind { operands.len() } else { 0 };
    assert_eq!(
        ["a + b + c", "a #1 + b #1 + c", "(a + b) + c", "a #1 + b #2 + c", "a - b - c"].map(operands),
        [3, 3, 2, 2, 2]
    );
}

#[test]
fn the_dialect_is_told_from_the_text() {
    for (text, dialect) in [
        ("const A: int32 = 1 lsl 2;", Dialect::Current),
        ("type int = int32; const real: int = 1; B: int = real - 1;", Dialect::Current),
        ("const A: int = 1;", Dialect::Legacy),
        ("const A: T = 4 div 2;", Dialect::Legacy),
        ("type imported int8;", Dialect::Legacy),
        ("const A: real = real 1; B: int8 = (1 land 2: int8);", Dialect::Legacy),
    ] {
        assert_eq!(parsed(text).dialect, dialect, "{text}");
    }
}

#[test]
fn a_word_of_one_dialect_is_a_name_where_the_text_declares_it() {
    let is_call = |text: &str| matches!(value_of(&parsed(text)).kind, ExprKind::Call { .. });
    assert!(!is_call("const A: int = lnot (1);"));
    assert!(is_call("const A: int = lnot (1); function imported lnot(x: int) returns (y: int);"));
    assert!(matches!(value_of(&parsed("const A: T = real - 1; real: T = 2;")).kind, ExprKind::Infix { .. }));
    assert!(matches!(expr("real - 1").kind, ExprKind::Unary { op: UnaryOp::ToReal, .. }));
    assert_eq!(stored(&expr("land land lsl")), "`land` land `lsl`");
}

#[test]
fn literals_have_their_values() {
    let value = |text| Literal::parse(text).and_then(Literal::value);
    let integer = |value, suffix| Some(LiteralValue::Integer { value, suffix });
    assert_eq!(
        ["017", "-0b11", "0xfF_ui8"].map(value),
        [integer(15, None), integer(-3, None), integer(255, Some("uint8"))]
    );
    assert_eq!(value("1.e-1_f32"), Some(LiteralValue::Float { double: 0.1, single: 0.1, suffix: Some("float32") }));
    assert_eq!(value("'\\x41'"), Some(LiteralValue::Char(b'A')));
    assert_eq!(["", "08", "0x", "1_f32", "1.0_i8", "inf", "nan", "--1", "'é'", "."].map(value), [None; 10]);
    assert_eq!([1e300, -2.0].map(|value| Literal::float(value).unwrap().text.as_str()), ["1.0e300", "-2.0"]);
    assert!((0..=u8::MAX).all(|code| Literal::char(code).value() == Some(LiteralValue::Char(code))));
}

#[test]
fn fragments_are_lenient_about_their_ends() {
    for text in ["'a", "{emit 'a}", "emit 'a", "let emit 'a; tel"] {
        assert_eq!(display(&parse_fragment::<Scope>(text).unwrap()), "emit 'a;");
    }
    assert_eq!(parse_fragment::<Expr>("a + ) b").unwrap_err().range, 4..5);
    assert_eq!(parse_or_keep::<Expr>("a +").kind, ExprKind::Unparsed("a +".into()));
    assert_ne!(parse_or_keep::<Expr>("-3"), parse_or_keep("-(3)"));
}

#[test]
fn depth_is_limited_however_it_comes() {
    let shapes: [fn(usize) -> String; 7] = [
        |depth| format!("const C: T = 1{};", " - 1".repeat(depth)),
        |depth| format!("const C: T = {}1;", "pre ".repeat(depth)),
        |depth| format!("const C: T = {}1{};", "[".repeat(depth), "]".repeat(depth)),
        |depth| format!("const C: T = (1{0}){0};", " - 1".repeat(depth / 2)),
        |depth| format!("type T = bool{};", "^1".repeat(depth)),
        |depth| format!("{}{}", "package P ".repeat(depth), "end; ".repeat(depth)),
        |depth| {
            format!("node N() returns () let {}{} tel", "automaton state S ".repeat(depth), "returns ..;".repeat(depth))
        },
    ];
    with_large_stack(|| {
        for (index, shape) in shapes.into_iter().enumerate() {
            let deepest = parsed(&shape(MAX_NESTING - 4));
            assert!(parsed(&print_file(&deepest)) == deepest, "shape {index}");
            for depth in [MAX_NESTING + 4, 5 * MAX_NESTING] {
                let codes: Vec<_> =
                    parse_file(&shape(depth), FileId::fresh()).1.iter().map(|error| error.code).collect();
                assert_eq!(codes, ["E0110"], "shape {index} at {depth}");
            }
        }
        assert_eq!(print(&expr(&format!("1{}", " + 1".repeat(100_000)))).matches('+').count(), 100_000);
    });
}

#[test]
fn a_shared_type_cannot_multiply_without_end() {
    let text = format!("sensor {}z: {{{}z: bool}};", "a, ".repeat(5000), "f: bool, ".repeat(5000));
    assert_eq!(parse_file(&text, FileId::fresh()).1[0].code, "E0110");
}

#[test]
fn highlighting_covers_every_lexeme() {
    use TokenClass::*;
    let classes: Vec<_> =
        highlight("x = #1 pre 's + (1.5: real) & -- why").into_iter().map(|(_, class)| class).collect();
    let expected =
        [Name, Symbol, Pragma, Keyword, QuotedName, Symbol, Symbol, Literal, Symbol, Type, Symbol, Invalid, Comment];
    assert_eq!(classes, expected);
}
