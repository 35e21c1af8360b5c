//! Packages, types, groups, constants and sensors (reference, chapters 3 to 5).

use syncline_model::ast::FileRole;

use super::{checked, error_codes, parse_files, rules, with_root};
use crate::typed::Value;
use crate::{Options, check};

rules! {
    the_order_of_declarations_is_free: "
        const Top: Count = Base + 1; type Count = int16; const Base: Count = 2;";
    packages_of_one_level_differ: "
        package Io const A: bool = true; end;
        package Io const A: bool = true; B: bool = false; end; -- E0203
        const C: bool = Io::B;";
    packages_have_their_own_names: "
        package Io package Io const Io: bool = true; end; end; const Io: bool = Io::Io::Io;";
    all_declarations_share_one_set_of_names: "
        type Gear = enum {Low, High};
        const Low: int8 = 0; -- E0203
        sensor Gear: bool; -- E0203
        type Twice = enum {Up,
            Up}; -- E0203
        group High = (bool); -- E0203";
    the_head_of_a_path_is_the_nearest_package: "
        package Io const Far: bool = true; end;
        package App
            package Io const Near: bool = true; end;
            const A: bool = Io::Near;
            const B: bool = Io::Far; -- E0201
        end;";
    each_step_of_a_path_is_a_package: "
        package Io const A: bool = true; end;
        const B: bool = Io::Deep::A; -- E0202
        const C: bool = Oi::A; -- E0202";
    a_missing_package_is_one_fault: "
        const A: bool = Lost::A; -- E0202
        const B: bool = Lost::B;";
    a_package_sees_what_is_around_it: "
        package Tools const Shared: bool = true; end;
        package Outer open Tools; const private Own: bool = true;
            package Inner const A: bool = Own and Shared; end;
        end;";
    what_is_private_stays_inside: "
        package Io type private Mode = enum {Raw}; const private A: bool = true; group private G = (bool);
            function private F() returns (y: bool) y = A;
            package private Deep const B: bool = true; end;
            const Fine: bool = Deep::B and Io::A;
        end;
        const A: bool = Io::A; -- E0204
        type M = Io::Mode; -- E0204
        const B: bool = Io::Deep::B; -- E0204
        const C: bool = Io::Raw = Io::Raw; -- E0204
        function G() returns (y: bool) y = Io::F(); -- E0204
        package User open Io; type N = Mode; end; -- E0204";
    open_is_not_transitive_and_brings_no_package: "
        package Base const A: bool = true; end;
        package Mid open Base; package Sub const B: bool = A; end; end;
        package Top open Mid;
            const C: bool = A; -- E0201
            const D: bool = Sub::B; -- E0202
            const E: bool = Mid::A; -- E0201
        end;";
    a_package_is_opened_once_and_not_by_itself: "
        package Io package Sub end; open Sub;
            open Io::Sub; -- E0205
            open Io; -- E0205
        end;";
    open_brings_no_second_meaning: "
        package One const A: bool = true; private P: bool = true; end;
        package Two const A: bool = true; end;
        package Own type A = bool; open One; end; -- E0205
        package Both open One;
            open Two; -- E0205
        end;
        package Fine open One; const P: int8 = 1; end;";
    a_failed_open_excuses_the_names_that_it_might_bring: "
        open Lost; -- E0202
        const A: Kind = Value;";
    declarations_form_no_cycle: "
        const A: int8 = B; B: int8 = C + A; C: int8 = A; -- E0207
        type List = {head: bool, tail: List^1}; -- E0207
        group G = (bool, G); -- E0207
        type Row = bool^Sizes[0]; const Sizes: int8^Count = [1]; Count: int8 = Sizes[0]; -- E0207";
    only_what_is_imported_lacks_a_definition: "
        type Bare; -- E0214
        type imported Both = bool; -- E0214
        type Kinded = int8 is integer; -- E0214
        const Empty: bool; -- E0214
        const imported Full: bool = true; -- E0214
        type imported Handle; const imported Null: Handle;";
    a_declaration_has_no_type_variable: "
        type Box = {content: 'T}; -- E0215
        group G = ('T, bool); -- E0215
        sensor s: 'T; -- E0215
        const imported C: 'T; -- E0215";
    only_a_type_is_a_type: "
        const N: int8 = 1; type T = bool;
        type A = N; -- E0206
        const B: bool = T; -- E0206";
    an_integer_type_has_a_machine_width: "
        const Bits: int8 = 16; A: signed<<Bits>> = 1_i16; B: unsigned<<Bits * 4>> = 1_ui64;
        type Odd = unsigned<<12>>; -- E0307";
    an_array_has_a_positive_size: "
        type A = bool^0; -- E0307
        type B = bool^(2 - 5); -- E0307
        type C = bool^(1 / 0); -- E0307
        type D = bool^(4000000000 * 4000000000); -- E0307";
    a_size_is_static_integer_arithmetic: "
        const Small: uint8 = 200; Wide: int64 = 100; Cfg: {rows: int8^2} = {rows: [1, 3]};
        const Ok: bool^(Small + Wide + Cfg.rows[1] - (1 lsl 3) + 7 mod 4 + (6 land 3)) = true^300;
        const imported Far: int8; const Half: float32 = 0.5; sensor s: int8; type E = enum {One};
        type A = bool^Far; -- E0306
        type B = bool^Half; -- E0306
        type C = bool^s; -- E0306
        type D = bool^2_i8; -- E0306
        type F = bool^2.0; -- E0306
        type G = bool^(if true then 1 else 2); -- E0306
        type H = bool^One; -- E0306
        type I = bool^(Cfg.rows[2]); -- E0308
        type J = bool^(Cfg.cols); -- E0309";
    labels_differ_and_are_free: "
        type Size = {Size: bool, inner: {Size: bool}};
        type Twice = {a: bool,
            a: bool}; -- E0203";
    types_are_equal_by_structure_but_enumerations_by_name: "
        type A = {x: int8^2}; B = {x: Pair}; Pair = int8^2; Swapped = {y: bool, x: bool}; Kept = {x: bool, y: bool};
        type Left = enum {L}; Right = enum {R}; imported P; imported Q;
        function Same(a: A) returns (b: B) b = a;
        function Order(a: Swapped) returns (b: Kept) b = a; -- E0301
        function Names(a: Left) returns (b: Right) b = a; -- E0301
        function Opaque(a: P) returns (b: Q) b = a; -- E0301";
    an_imported_type_has_the_operators_of_its_kind: "
        type imported Any; imported Num is numeric; imported Int is integer; imported Bits is unsigned;
        function A(x: Any) returns (y: Any) y = -x; -- E0302
        function B(x: Num) returns (y: Num) y = x * 2 + x / 3;
        function C(x: Num) returns (y: Num) y = x * 2.0; -- E0301
        function D(x: Num) returns (y: Num) y = x + 0x1; -- E0301
        function E(x: Int) returns (y: Int) y = x mod 0x10 + 99999999999999999999;
        function F(x: Int) returns (y: Int) y = x lor 1; -- E0302
        function G(x: Bits; a: Any) returns (y: Bits; z: bool) y, z = (lnot x lsr 1, a = a);";
    a_group_is_for_variables_only: "
        group G = (int8, bool); H = (G, G);
        type A = G^2; -- E0314
        sensor s: G; -- E0314
        const imported C: G; -- E0314
        function Flat(h: H) returns (a: int8; g: {b: bool}; rest: G) var b: bool; let a, b, rest = h; g = {b: b}; tel
        function Clocked(clock g: G) returns () let tel -- E0314
        node Past(g: G) returns (h: G) h = last 'g; -- E0314
        function Filled(g: G) returns (h: G default = (0, true)) h = g; -- E0314
        function Compared(g: G) returns (y: bool) y = g = g; -- E0303
        function Dropped(g: G) returns () _ = g; -- E0303";
    a_constant_is_made_of_static_parts: "
        sensor s: bool; const imported Far: bool; const V: int8^2 = [1, 2]; type imported Opaque;
        function F() returns (y: bool) y = true;
        const A: bool = s; -- E0310
        const B: bool = Far; -- E0310
        const C: bool = F(); -- E0310
        const D: bool = if true then true else false; -- E0310
        const E: bool = true -> false; -- E0310
        const G: bool = #(true, false); -- E0310
        const H: int8 = (V.[0] default 0); -- E0310
        const I: bool = V <> V; -- E0310
        const J: {o: Opaque} = {o: 0}; -- E0310
        const K: int8^4 = V @ V; -- E0310
        const L: bool = not (V[0] < V[1]) xor 'a' = 'b';";
    a_constant_has_its_declared_type: "
        const A: int8 = 1;
        const B: int16 = A; -- E0301
        const C: {on: bool, n: int8}^2 = [{on: true, n: 1},
            {on: 0, -- E0301
             n: 2}];
        const D: {on: bool, n: int8} = {on: true,
            n: false}; -- E0301";
    a_constant_that_wraps_draws_a_warning: "
        const A: int8 = 127 + 1; -- W0351
        const B: int8 = 1 / 0; -- W0351
        const C: uint8 = -1; -- W0351
        const D: int8 = -128;";
    types_are_bounded: format!("
        type Wide = bool^100000^100000; -- E0318
        type Deep = bool{}; -- E0318
        function Big(x: bool) returns (y: bool) y = (x^100000^100000)[0][0]; -- E0318
        node Long(x: bool^1000) returns (y: bool^1000) y = fby(x; 1000000; x); -- E0318", "^1".repeat(300));
    the_older_dialect_has_int_and_real: "
        type imported uint8; int32 = real;
        const N: int = 7 div 2; R: int32 = real N / 2.0; Big: int = 4294967295; -- W0351
        function F(x: real; b: uint8) returns (y: int; c: uint8) y, c = (if 1 < 2 then int x else 0, b);
        function G(b: uint8) returns (c: uint8) c = b + b; -- E0302
        function H(x: real) returns (y: real) y = x div x; -- E0302
        function Mixed(x: int; w: uint16) returns (y: float64) y = (x : real) + (w land 3 : float64);";
}

#[test]
fn constants_are_computed_with_total_arithmetic() {
    let integer = Value::Integer;
    let cases = [
        ("int8", "127 + 1", integer(-128)),
        ("int8", "-128 / -1", integer(-128)),
        ("int8", "-128 mod -1", integer(0)),
        ("int32", "-7 / 2", integer(-3)),
        ("int32", "-7 mod 2", integer(-1)),
        ("int32", "5 / 0", integer(0)),
        ("int32", "5 mod 0", integer(5)),
        ("uint8", "0 - 1", integer(255)),
        ("uint8", "lnot 0x0F", integer(0xF0)),
        ("uint8", "0x81 lsl 1", integer(2)),
        ("uint8", "1 lsl 8", integer(0)),
        ("uint64", "18446744073709551615 * 18446744073709551615", integer(1)),
        ("int8", "(300_i32 : int8)", integer(44)),
        ("int8", "(-300.7 : int8)", integer(-128)),
        ("int32", "(-2.9 : int32)", integer(-2)),
        ("int32", "(0.0 / 0.0 : int32)", integer(0)),
        ("int32", "010 + 0b11", integer(11)),
        ("int32", "{a: [1, 2]^3}.a[2][1]", integer(2)),
        ("float32", "0.1 + 0.2", Value::Float((0.1_f32 + 0.2).into())),
        ("float32", "16777217", Value::Float(16_777_216.0)),
        ("float64", "7 / 2", Value::Float(3.5)),
        ("bool", "0.0_f64 / 0.0 = 0.0 / 0.0", Value::Bool(false)),
        ("bool", "3_i8 >= 3 and not (true xor true)", Value::Bool(true)),
    ];
    for (ty, text, value) in cases {
        let checked = checked(&format!("const C: {ty} = {text};"));
        assert_eq!(checked.program.constants[0].value, Some(value), "{text}: {:?}", checked.diagnostics);
    }
}

#[test]
fn libraries_give_no_warnings_and_bundled_operators_are_checked_when_used() {
    let library = "package Lib node Plain(x: bool) returns (y: bool) y = x; end;";
    let bundled =
        "package Std function Bad() returns (y: bool) y = 1; function Id(x: int32) returns (y: int32) y = x; end;";
    let codes = |model: &str| {
        let files = [(FileRole::Model, model), (FileRole::Library, library), (FileRole::Bundled, bundled)];
        check(&parse_files(&files).program, &Options::default())
            .diagnostics
            .iter()
            .map(|one| one.code)
            .collect::<Vec<_>>()
    };
    assert_eq!(codes("type int32 = real; function F(x: int) returns (y: int) y = Std::Id(x);"), [""; 0]);
    assert_eq!(codes("function F() returns (y: bool) y = Std::Bad();"), ["E0301"]);
}

#[test]
fn a_root_limits_the_check_to_what_it_uses() {
    let text = "const Bad: bool = 1; Worse: bool = Bad;
        package Elsewhere open Lost; function Broken() returns (y: bool) y = 2; end;
        function Clean() returns (y: bool) y = true;
        function Tainted() returns (y: bool) y = Worse;
        function Generic(x: 'T) returns (y: 'T) y = x;
        function imported Outside() returns (y: bool);";
    let program = super::parse(text).program;
    let codes = |root| error_codes(&check(&program, &with_root(root)));
    assert_eq!(
        ["Clean", "Tainted", "Generic", "Outside"].map(codes),
        [vec![], vec!["E0301"], vec!["E0320"], vec!["E0320"]]
    );
    for (typed, meant) in [("Claen", "Clean"), ("broken", "Elsewhere::Broken")] {
        let [error] = &check(&program, &with_root(typed)).diagnostics[..] else { panic!("one message") };
        assert_eq!((error.code, error.help.clone()), ("E0217", Some(format!("did you mean `{meant}`?"))));
    }
}
