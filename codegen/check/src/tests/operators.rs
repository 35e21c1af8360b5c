//! Interfaces, variables, polymorphism and calls (reference, chapter 6 and 8.5).

use super::rules;

const STEPS: &str = "
    function Add(a, b: int32) returns (s: int32) s = a + b;
    function Go(a: int32) returns (go: bool; s: int32) go, s = (a > 0, a);
    function Walk(i: int8; a, b: int32) returns (go: bool; s, t: int32) go, s, t = (i > 0, a, b);";

rules! {
    the_names_of_an_interface_differ: "
        function A(x: bool; x: int8) returns (y: bool) y = x; -- E0203
        function B(x: bool) returns (x: bool) let tel -- E0203
        function C<<n, n>>() returns () let tel -- E0203
        function D<<n>>() returns (n: bool) n = true; -- E0203
        function E(x: 'T) returns (T: bool) T = true; -- E0203
        function F(x: bool) returns () sig x; let tel -- E0203
        function G() returns (y: bool) var y: bool; let y = true; tel -- E0203";
    a_local_name_hides_any_declaration: "
        const gain: bool = true; N: int8 = 2; type Row = bool; function Id(x: bool) returns (y: bool) y = x;
        function A(gain: int8) returns (y: int8) y = gain;
        function B(N: int8; v: bool^N) returns () let tel -- E0306
        function C(Row: bool) returns (y: Row) y = true; -- E0206
        function D(Id: bool) returns (y: bool) y = Id(true); -- E0206";
    only_an_imported_operator_lacks_a_body: "
        function A() returns (); -- E0214
        function imported B() returns () let tel -- E0214";
    operators_do_not_recurse: "
        function Own() returns (y: bool) y = Own(); -- E0207
        function Ping(x: bool^1) returns (y: bool^1) y = (map Pong <<1>>)(x); -- E0207
        function Pong(x: bool) returns (y: bool) y = Ping([x])[0];";
    a_function_has_no_memory: "
        node imported N(x: bool) returns (y: bool); function Id(x: bool) returns (y: bool) y = x;
        function A(x: bool) returns (y: bool) y = pre x; -- E0313
        function B(x: bool) returns (y: bool) y = x -> x; -- E0313
        function C(x: bool) returns (y: bool) y = fby(x; 1; x); -- E0313
        function D(x: bool) returns (y: bool) y = 2 times x; -- E0313
        function E(x: bool last = true) returns (y: bool) y = last 'x; -- E0313
        function F(x: bool^1) returns (y: bool^1) y = (map N <<1>>)(x); -- E0313
        function G(x: bool) returns (y: bool) y = (activate Id every x initial default x)(x); -- E0313
        function H() returns (y: bool) automaton initial state S y = true; returns y; -- E0313
        function I(x: bool) returns (y: bool last = true) activate if x then y = x; else returns y; -- E0313
        function J(x: bool) returns (y: bool default = true) activate if x then y = x; else returns y;
        function K(x: bool) returns (y: bool) y = (restart (activate Id every x default x) every x)(x);";
    a_node_without_memory_and_an_unused_size_draw_warnings: "
        node A(x: bool) returns (y: bool) y = x; -- W0350
        function B<<n>>(x: bool) returns (y: bool) y = x; -- W0250
        node C<<n>>(x: bool) returns (y: bool) y = fby(x; n; x);";
    type_variables_come_from_inputs: "
        function A(x: bool) returns (y: 'T) y = x; -- E0215
        function B(x: 'T) returns () var v: 'U; let v = x; tel -- E0215
        function C(x: 'T) returns () where 'U float let tel -- E0215
        function D(x: 'T) returns () where 'T float where 'T signed let tel -- E0215
        function E(x: {a: 'T^2}) returns (y: 'T) var v: 'T; let v = x.a[0]; y = v; tel";
    a_type_variable_has_only_the_operators_of_its_kind: "
        function A(x: 'T) returns (y: 'T) y = x + x; -- E0302
        function B(x: 'T) returns (y: 'T) y = 0; -- E0301
        function C(x: 'T) returns (y: 'T) where 'T numeric y = x mod 2; -- E0302
        function D(x: 'T) returns (y: 'T) where 'T numeric y = x * 0.5; -- E0301
        function E(x: 'T; z: 'U) returns (y: 'T) y = z; -- E0301
        function F(x: 'T) returns (y: int8) where 'T signed y = x; -- E0301
        function G(x: 'T; f: 'F) returns (y: 'F) where 'T unsigned where 'F float y = (x lsr 1 : 'F) * f + 0.5 + 1;";
    a_call_meets_the_where_clause: "
        function Int(x: 'T) returns (y: 'T) where 'T integer y = x;
        function A(x: float32) returns (y: float32) y = Int(x); -- E0301
        function B(x: 'U) returns (y: 'U) where 'U numeric y = Int(x); -- E0301
        function C(x: 'U) returns (y: 'U) where 'U signed y = Int(x);";
    a_specialization_fits_an_imported_operator: "
        function imported Abs(x: 'T) returns (y: 'T) where 'T numeric;
        function Own(x: 'T) returns (y: 'T) y = x;
        function imported Ok(x: int8) returns (y: int8) specialize Abs;
        function imported Again(x: int8) returns (y: int8) specialize Abs; -- E0316
        function imported Kind(x: bool) returns (y: bool) specialize Abs; -- E0316
        function imported Mixed(x: int16) returns (y: int32) specialize Abs; -- E0316
        function imported Ports(x, z: int16) returns (y: int16) specialize Abs; -- E0316
        function imported Open(x: 'U) returns (y: 'U) where 'U float specialize Abs; -- E0316 E0316
        node imported Stateful(x: int64) returns (y: int64) specialize Abs; -- E0316
        function imported Defined(x: bool) returns (y: bool) specialize Own; -- E0316
        function imported Lonely(x: 'T) returns (); -- E0316
        function Uncovered(x: uint8) returns (y: uint8) y = Abs(x); -- E0316";
    a_specialization_does_not_call_itself: "
        function imported Abs(x: 'T) returns (y: 'T);
        function Loop(x: int8) returns (y: int8) specialize Abs y = Abs(x); -- E0207";
    default_and_last_have_their_places_and_types: "
        function A(x: bool default = true) returns () let tel -- E0216
        node imported B(x: bool last = true) returns (); -- E0216
        node C(x: bool last = y) returns (y: bool) y = last 'x; -- E0216
        node D(x: bool) returns (y: int8 last = x) y = 1; -- E0301
        function E(x: bool) returns (y, z: int8 default = x) y, z = (1, 2); -- E0301 E0301
        function F() returns (a, b: Lost) a, b = (1, 2); -- E0201";
    a_clock_is_a_boolean_or_an_enumeration: "
        type Mode = enum {On, Off}; One = enum {Only}; const Yes: bool = true;
        function A(clock n: int8) returns (y: bool when n) y = true when n; -- E0319
        function B(clock m: Mode) returns () _ = true when m; -- E0319
        function C(clock c: bool) returns () _ = true when (c match On); -- E0301
        function D(clock c: bool) returns () _ = true when (c match true); -- E0319
        function E(clock o: One) returns (y: bool) y = merge(o; true); -- E0319
        function F() returns (y: bool) y = merge(Yes; true when Yes; false when not Yes); -- E0402
        function G(clock m: Mode) returns (y: bool) y = merge(m; true; true; true); -- E0303
        function H(clock m: Mode) returns (y: bool) y = merge(m; true when (m match On); false when (m match Off));";
    a_call_gives_each_input_its_type: format!("{STEPS}
        function A(x: int32) returns (y: int32) y = Add(x); -- E0303
        function B(x: int32) returns (y: int32) y = Add(x, x, x); -- E0303
        function C(x: int32) returns (y: int32) y = Add(x,
            true); -- E0301
        function D(x: int32) returns (y: int32) y = Add(Go(x)); -- E0301
        function E(x: int32) returns (y: int32) y = Add((x, (x)));
        function F(x: int32) returns (y: int32) y = Add; -- E0206
        function G(x: int32) returns (y: int32) y = $+$(x, -$(x));");
    size_arguments_are_static_and_positive: "
        function Fill<<n>>(x: bool) returns (y: bool^n) y = x^n;
        function A(x: bool) returns () _ = Fill(x); -- E0303
        function B(x: bool) returns () _ = (Fill <<1, 2>>)(x); -- E0303
        function C(x: bool) returns () _ = (Fill <<0>>)(x); -- E0307
        function D(x: bool; n: int8) returns () _ = (Fill <<n>>)(x); -- E0306
        function E(x: bool) returns (y: bool^3) y = (Fill <<2>>)(x); -- E0301";
    each_instance_meets_the_conditions_of_the_body: "
        function Third<<n>>(v: bool^n) returns (y: bool) y = v[2];
        function Relay<<n>>(v: bool^n) returns (y: bool) y = (Third <<n - 1>>)(v[1 .. n - 1]);
        function Same<<m, n>>(v: bool^m) returns (w: bool^n) w = v;
        function Count<<n>>() returns (y: int8) y = n;
        function Word<<n>>(x: int32) returns (y: signed<<n>>) y = (x : signed<<n>>);
        function Less<<n>>(x: bool) returns (y: bool^(n - 1)) y = x^(n - 1);
        function Ok(x: bool) returns (a: bool; b: bool^2; c: int16) a, b, c = ((Relay <<4>>)(x^4), (Same <<2, 2>>)(x^2), (Word <<16>>)(1));
        function A(x: bool) returns (y: bool) y = (Relay <<3>>)(x^3); -- E0317
        function B(x: bool) returns (y: bool^3) y = (Same <<2, 3>>)(x^2); -- E0317
        function C() returns (y: int8) y = (Count <<128>>)(); -- E0317
        function D() returns () _ = (Word <<9>>)(1); -- E0307
        function E(x: bool) returns () _ = (Less <<1>>)(x); -- E0307";
    a_size_used_as_an_untyped_number_needs_a_typed_argument: "
        const Four: int8 = 4;
        function IsShort<<n>>() returns (y: bool) y = n < 3;
        function A() returns (y: bool) y = (IsShort <<4>>)(); -- E0305
        function B() returns (y: bool) y = (IsShort <<(4 : int8)>>)() or (IsShort <<Four>>)();";
    a_pattern_fits_its_type_in_each_instance: "
        function IsTop(x: 'T) returns (y: bool) where 'T integer y = (case x of | 18446744073709551615: true | _: false);
        function A(x: int64) returns (y: bool) y = IsTop(x); -- E0317
        function B(x: uint64) returns (y: bool) y = IsTop(x);";
    a_literal_that_is_infinite_in_an_instance_draws_a_warning: "
        function Huge(x: 'T) returns (y: 'T) where 'T float y = x * 1.0e39;
        function A(x: float32) returns (y: float32) y = Huge(x); -- W0351
        function B(x: float64) returns (y: float64) y = Huge(x);";
    a_literal_that_wraps_in_an_instance_draws_a_warning: "
        function Percent(x: 'T) returns (y: 'T) where 'T integer y = x * 1000;
        function A(x: int8) returns (y: int8) y = Percent(x); -- W0351
        function B(x: int16) returns (y: int16) y = Percent(x);";
    the_twelve_iterators_have_their_profiles: format!("{STEPS}
        function Both(a, b: int32) returns (s, t: int32) s, t = (a, b);
        function Indexed(i, a, b: int32) returns (s: int32) s = i + a + b;
        function Until(a, b: int32) returns (go: bool; s: int32) go, s = Go(a + b);
        function Counted(i, a, b: int32) returns (go: bool; s: int32) go, s = Go(i + a + b);
        function All(v: int32^3; c: bool) returns (a, b, d, e, f, g, h, i: int32^3; j, k, l, m, n, o, p, q: int32; r: uint8; go: bool)
        let
            a = (map Add <<3>>)(v, v);
            b = (mapi Add <<3>>)(v);
            r, d = (mapw Go <<3>> if c default 0)(v);
            _, e = (mapwi Until <<3>> if c default 0)(v);
            j = (fold Add <<3>>)(0, v);
            k = (foldi Indexed <<3>>)(0, v);
            _, l = (foldw Until <<3>> if c)(0, v);
            _, m = (foldwi Counted <<3>> if c)(0, v);
            n, f = (mapfold Both <<3>>)(0, v);
            o, g = (mapfoldi 1 Both2 <<3>>)(0, v);
            _, _, h = (mapfoldw 0 Go <<3>> if c default 0)(v);
            _, go, p, i = (mapfoldwi Walk <<3>> if c default 0)(0, v);
            q, _ = (mapfold 2 Both <<3>>)(0, 1);
        tel
        function Both2(i, a, b: int32) returns (s, t: int32) s, t = (a + i, b);");
    an_iterated_operator_fits_its_iterator: format!("{STEPS}
        function Real(i: float32) returns (y: bool) y = i > 0; function Any(i: 'T) returns (y: bool) where 'T integer y = i > 0;
        function A(v: int32^3) returns () _ = (fold Go <<3>>)(0); -- E0315
        function B(v: int32^3) returns () _ = (fold $<$ <<3>>)(0, v); -- E0315
        function C() returns () _ = (mapi Real <<3>>)(); -- E0315
        function D(v: int32^3) returns () _, _ = (mapw Add <<3>> if true default 0)(v, v); -- E0315
        function E(v: int32^3) returns () _ = (mapfold 3 Add <<3>>)(v); -- E0315
        function F() returns () _ = (mapi Any <<3>>)(); -- E0305
        function G(v: int32^3) returns () _ = (map Add <<2>>)(v, [1, 2]); -- E0301
        function H(v: int32^3) returns () _, _ = (mapw Go <<3>> if 1 default 0)(v); -- E0301
        function I(v: int32^3) returns () _, _ = (mapw Go <<3>> if true default true)(v); -- E0301
        function J(v: int32^3) returns () _, _ = (mapw Go <<3>> if true default (0, 0))(v); -- E0303
        function K(v: int32^3) returns (n: bool) n, _ = (mapw Go <<3>> if true default 0)(v); -- E0301
        function L(v: int32^200) returns () _, _, _, _ = (mapfoldwi Walk <<200>> if true default 0)(0, v); -- E0304
        function M(v: int32^3) returns () _ = (map Add <<0>>)(v, v); -- E0307
        function N(v: bool^3) returns (y: bool) y = (fold $=$ <<3>>)(true, v);
        function O(m: int32^2^3) returns (y: int32^2^3) y = (map (map Add <<2>>) <<3>>)(m, m);");
    activate_and_restart_take_a_boolean: format!("{STEPS}
        function A(x: int32) returns (y: int32) y = (activate Add every x default 0)(x, x); -- E0301
        function B(x: int32) returns (y: int32) y = (activate Add every true default true)(x, x); -- E0301
        function C(x: int32) returns (y: int32) _, y = (activate Go every true default 0)(x); -- E0303
        function D(x: int32) returns (y: int32) y = (restart Add every x)(x, x); -- E0301");
    make_and_flatten_take_a_type: "
        type Pair = {a: int8, b: bool}; Row = bool^2; Flag = bool;
        function A(x: int8) returns (p: Pair) p = (make Pair)((x, true));
        function B(p: Pair; r: Row) returns (a: int8; b, c, d: bool) a, b, c, d = ((flatten Pair)(p), (flatten Row)(r));
        function C(x: bool) returns (r: Row) r = (make Row)(x, x); -- E0309
        function D(x: bool) returns (y: bool) y = (flatten Flag)(x); -- E0309
        function E(x: int8) returns (p: Pair) p = (make Pair)(x); -- E0303
        function F(x: int8) returns (p: Pair) p = (make Pair)(x, x); -- E0301";
}
