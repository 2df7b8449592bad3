//! Each mistake gets one error, at its place.

use expect_test::{Expect, expect};

use super::read;

/// Each error with the text under it, and after `<-` the text of its cause.
#[track_caller]
fn check(cases: &[&str], expected: Expect) {
    let mut lines = String::new();
    for files in cases {
        let (text, surroundings, parsed) = read(files);
        let [error] = &parsed.errors[..] else { panic!("{files}\n{:#?}", parsed.errors) };
        lines += &format!("{}: {}", &text[error.range], error.message);
        if let Some(cause) = parsed.source.modules().cause_of(error.range) {
            let own = surroundings.file(cause.file).map_or(text, |file| file.text());
            lines += &format!(" <- {}", &own[surroundings.locate(cause)]);
        }
        lines.push('\n');
    }
    expected.assert_eq(&lines);
}

#[test]
fn used_files() {
    check(
        &[
            "use \"gone\"\nplace p: C = N\ninstance x = M(p)\ninstance y = M(p)\nassert always x.q == 0",
            "use \"net.petri\"",
            "use \"a\"\ninstance x = M\n--- a\nuse \"net.petri\"\nmodule M {}",
            "use \"a\"\n--- a\nuse \"b\"\n--- b\nuse \"a\"",
            "use \"a\"\ninstance x = M\ninstance y = M\n--- a\n# Why.\nmodule M {\n    place p q\n    transition t: q -> p\n}",
            "use \"a\"\ninstance x = M\ninstance y = M\n--- a\nmodule M {\n    transition t: lost -> ()\n}",
            "use \"a\"\n--- a\nroot:x:0:0:secret\n",
            "use \"a\"\n--- a\ntr t secret -> b\n",
            "use \"a\"\nuse \"b\"\ninstance x = M\n--- a\nmodule M {}\n--- b\nmodule M {}",
            "module M {\nuse \"a\"\n}",
        ],
        expect![[r#"
            "gone": there is no file `gone`
            "net.petri": `net.petri` leads back to this file: files cannot use each other in a cycle
            "a": in `a`: `net.petri` leads back to this file: files cannot use each other in a cycle <- "net.petri"
            "a": in `b`: `a` leads back to this file: files cannot use each other in a cycle <- "a"
            "a": in `a`: expected `,`, `:`, `=`, `capacity`, `label` or the next statement, found `q` <- q
            x: in `x`: there is no place `lost` <- lost
            "a": `a` is not written in the .petri language
            "a": `a` is not written in the .petri language
            M: both `a` and `b` declare a module `M`
            use: `use` cannot stand in a module: move it out
        "#]],
    );
}

#[test]
fn instances_and_their_arguments() {
    let with = |line: &str| {
        format!(
            "color C = 0..1\ncolor D = 0..1\nplace a\nplace c: C\nplace d: D\n{line}\nassert always a == 0\n\
                 module M(p: place, N: const) {{ place own = N transition t: p -> own }}\n\
                 module W(K: color, p: place K) {{ transition t(k: K): p[k] -> () }}"
        )
    };
    let cases = [
        "instance x = M(a)",
        "instance x = M(a, 1, 2)",
        "instance x = M(1, 1)",
        "instance x = M(a, a)",
        "instance x = M(c, 1)",
        "instance x = M(c[all], 1)",
        "instance x(i: D) = M(c[i], 1)",
        "instance x(i: C) = M(a, 1 / i)",
        "instance x(i: C) = M(a, -1)",
        "instance x = W(C, d)",
        "instance x = W(C, c[0])",
        "instance x = W(2, c)",
        "instance x = N(a, 1)",
        "instance x = a",
        "instance x = M(a, 1)\ninstance x = M(a, 1)",
        "instance x = M(a, 1)\ntransition u: x.onw -> a",
        "instance x = M(a, 1)\ntransition u: x.p -> a",
        "instance x = M(a, 1)\ntransition u: x.t -> a",
        "instance x = M(a, 1)\ntransition u: x. -> a",
        "instance x = M(a, 1)\nplace \"x.own\"",
        "instance x(i: C) = M(a, 1)\ntransition u: x.own -> a",
        "instance x(i: C) where i == 1 = M(a, 1)\nassert forall (i: C) bounded(x[i].own)",
        "instance x(i: C) where i == 1 = M(a, 1)\ntransition u(i: C): x[i].own -> a",
        "instance x(i: C) where i == 1 = M(a, 1)\ntransition u(i: C) = x[i].t",
        "transition u = v\ntransition v = u",
        "transition u = a",
        "transition u = a -> a",
        "transition v(i: C): c[i] -> ()\ntransition u = v[all]",
        "transition u: a ->\ninstance x = M(a, 1)\nassert always x.own == 1",
    ];
    check(
        &cases.map(with).each_ref().map(String::as_str),
        expect![[r#"
        M: `M(p: place, N: const)` takes 2 arguments, and gets 1
        M: `M(p: place, N: const)` takes 2 arguments, and gets 3
        1: expected a place for `p`, found `1`
        a: `a` is a place, not a constant
        c: `p` takes a place without a colour, and `c` is a whole place of colour `C`
        c[all]: `p` is one place, and `c[all]` names several
        i: expected a value of colour `C`, but `i` is of colour `D`
        1 / i: this has no value: a number is too large, or it divides by zero
        x: in `x[0]`: a count cannot be negative: this is -1 <- N
        d: `p` takes a whole place of colour `C`, and `d` is a whole place of colour `D`
        c[0]: `p` takes a whole place of colour `K`, and `c[0]` is a place without a colour
        2: expected a colour for `K`, found `2`
        N: there is no module `N`
        a: `a` is a place, not a module
        x: there is already an instance `x`
        onw: `x` has no place `onw`; did you mean `own`?
        p: `p` is a parameter of `x`: name the place that it is given
        t: `t` is a transition of `x`, not a place
        ->: expected a node of the instance, found `->`
        x: there is already a node `x.own`
        x: `x` is of colour `C`: expected an index, such as `x[all]`
        x: there is no instance `x[0]`: its guard leaves it out
        u: an arc of `u[0]` has no value: a guard leaves its instance out, a count is negative, a number is too large, or it divides by zero
        x: there is no instance `x[0]`: its guard leaves it out
        u: `u` is a part of itself
        a: `a` is a place, not a transition
        ->: `=` joins transitions; a transition with arcs of its own has `:`
        v[all]: a part fires with one binding, so `all` cannot be its index
        ->: expected a place or `()` after `->`
    "#]],
    );
}

#[test]
fn a_module_by_itself() {
    check(
        &[
            "module M { instance m = M() }\ninstance m = M()",
            "module A { instance b = B }\nmodule B { instance a = A }",
            "place outside\nmodule M { transition t: outside -> () }\ninstance a = M\ninstance b = M",
            "color E = {e}\nmodule M(N: const) {\ncolor S = 1..N\nplace p: S\ntransition t(v: E): p[v] -> ()\n}",
            "module M(C: color, p: place C) { transition t: p -> () }",
            "module M(a, a: place) {}",
            "module M(a) {\nplace p\n}\ninstance m = M(1, 2)",
            "module M {\nplace p\n",
            "module M {\nplace p = \n}\nplace q",
            "module M {\nplace p\nassert always q == 0\n}\ninstance a = M\ninstance b = M",
            "place p\n}",
        ],
        expect![[r#"
            M: `M` would hold itself, without end
            A: `A` would hold itself, without end
            outside: a module cannot see the place `outside` outside it: make it a parameter
            v: expected a value of colour `S`, but `v` is of colour `E`
            p: `p` is of colour `C`: expected an index, such as `p[all]`
            a: there is already a place `a`
            ): expected `:` and `place`, `const` or `color`, found `)`
            M: the module `M` lacks its closing `}`
            =: expected the initial tokens after `=`
            q: there is no place `q`
            }: expected `,`, `:`, `=`, `capacity`, `label` or the next statement, found `}`
        "#]],
    );
}

#[test]
fn a_colour_parameter_fits_whatever_it_may_turn_out_to_be() {
    let module = "color A = {a}\ncolor B = 0..1\nplace q: (A, B)\n\
                  module M(C: color, q: place (A, B), N: const) {\nplace p: C = (a, N)\ntransition t(c: C): p[c] -> q[c] + p[a, 0]\n}\n";
    super::read_clean(&format!("{module}instance m = M((A, B), q, 1)"));
    assert_ne!(read(&format!("{module}instance m = M(B, q, 1)")).2.errors, []);
}

#[test]
fn limits() {
    let doubling: String =
        (0..25).map(|at| format!("module M{at} {{ instance a = M{0} instance b = M{0} }}\n", at + 1)).collect();
    let chain: String = (0..40).map(|at| format!("module M{at} {{ instance a = M{} }}\n", at + 1)).collect();
    let steps: String = (0..20).map(|at| format!("transition t{at} = t{}\n", at + 1)).collect();
    let places: String = (0..50).map(|at| format!("place p{at}\n")).collect();
    let mut lines = String::new();
    for text in [
        format!("{doubling}module M25 {{}}\ninstance x = M0"),
        format!("{chain}module M40 {{}}\ninstance x = M0"),
        format!("{steps}transition t20: () -> ()"),
        format!("color C = 1..100000\nmodule M {{\n{places}}}\ninstance x(i: C) = M"),
        "color C = 1..1000000000\nmodule M {}\ninstance x(i: C) = M".to_owned(),
        "color C = 1..1000000000\nassert forall (i: C) safe".to_owned(),
        "color C = 0..5000\nmodule M { transition t: () -> () }\ninstance x(i: C) = M\ntransition s(i: C) = x[i].t"
            .to_owned(),
        "module M {\n".repeat(5000),
    ] {
        let errors = read(&text).2.errors;
        let message = &errors.iter().find(|error| error.message.contains("limit")).unwrap().message;
        // A refusal names the instance that it has got to.
        lines += &format!("{}\n", message.rsplit("` ").next().unwrap());
    }
    expect![[r#"
        the net has too many instances: the limit is 100000
        instances are nested too deep: the limit is 32
        joint steps are nested too deep: the limit is 16
        the net is too large when written out: the limit is 4000000 words and marks
        the net has too many instances: the limit is 100000
        quantifiers have too many bindings: the limit is 1000000
        5001 bindings choose among 5001 instances: the limit for their product is 25000000
        this is nested more than 100 deep, which is the limit
    "#]]
    .assert_eq(&lines);
}
