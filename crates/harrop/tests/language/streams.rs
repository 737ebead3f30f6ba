//! Output, `format/2`, reading and files.

use harrop::Dialect::Prolog;

use crate::{Printed, check, check_in, outcome, session};

#[test]
fn format_writes_numbers_and_columns() {
    check_in(
        Prolog,
        "portray(secret) :- write(hidden).",
        &[
            (
                "format('~a ~q ~s ~D ~2d ~16r ~3c~i~~', [a, 'b c', `x`, 1234567, 5, 255, 0'-, z])",
                "a 'b c' x 1,234,567 0.05 ff ---~true",
            ),
            (
                "format('~2f ~4f ~1f ~3e ~g ', [2.675, 2r3, 10, 12345.678, 1.0e10])",
                "2.67 0.6667 10.0 1.235e+04 1e+10 true",
            ),
            ("format('~N~w~t~6|~t~w~4+~`.t~w~t~5+|~n', [ab, 1, c])", "\nab       1..c  |\ntrue"),
            ("write(abc), format('~t~w~6|~n', [d])", "abc  d\ntrue"),
            ("format('~p ~@', [secret, write(x)])", "hidden xtrue"),
            ("format(atom(A), '~w', [[1]]), format(codes(C, T), a, [])", "A = '[1]', C = [97|T]"),
            ("format(atom(_), '~w ~w', [a])", "error: not enough arguments"),
            ("format('~d', [1.5])", "error: ~d needs an integer"),
        ],
    );
    check("", &[("X^2 = 2, X > 0, format(\"~3f ~w ~w \", [X, X, 1/3])", "1.414 sqrt(2) 1/3 X = sqrt(2)")]);
}

#[test]
fn terms_are_written_in_each_style() {
    check_in(
        Prolog,
        "",
        &[
            ("write('A'+\"s\"), writeq(' '+\"s\"), write_canonical(f(_X, _, _X)-1)", "A+s' '+\"s\"-(f(A,_,A),1)true"),
            ("write_term(f(_X, [1, 2, 3]), [max_depth(3), variable_names(['V'=_X])])", "f(V,[1|...])true"),
            (
                "portray_clause((a(_X) :- b, (c -> d(_X) ; \\+ e)))",
                "a(A) :-\n    b,\n    (   c\n    ->  d(A)\n    ;   \\+ e\n    ).\ntrue",
            ),
            ("op(700, xfx, ===>), term_to_atom(_T, 'a ===> b'), print(_T), current_op(P, _, ===>)", "a===>bP = 700"),
            ("catch(with_output_to(string(_), (write(lost), throw(x))), x, write(seen))", "seentrue"),
        ],
    );
}

#[test]
fn a_file_that_is_written_reads_back() {
    let path = std::env::temp_dir().join(format!("harrop-streams-{}.txt", std::process::id()));
    check_in(
        Prolog,
        &format!("file({:?}).", path.to_string_lossy()),
        &[
            ("file(_F), open(_F, write, _S), format(_S, 'p(X, é).~nsecond line~n', []), close(_S)", "true"),
            (
                "file(_F), open(_F, read, _, [alias(in)]), read_term(in, T, [variable_names(V)])",
                "T = p(_A, é), V = ['X' = _A]",
            ),
            (
                "get_char(in, C), read_line_to_string(in, L), peek_char(in, E)",
                "C = '\\n', L = \"second line\", E = end_of_file",
            ),
            ("write(in, x)", "error: no permission to output stream in"),
            ("close(in), read(in, _)", "error: stream in does not exist"),
            (
                "file(_F), delete_file(_F), catch(open(_F, read, _), error(existence_error(Kind, _), _), true)",
                "Kind = source_sink",
            ),
        ],
    );
}

#[test]
fn the_caller_provides_the_standard_streams() {
    let (mut session, errors) = (session("", Prolog), Printed::default());
    session.set_input(&b"f(1,\n 2.5). oops(. 'a. b'."[..]);
    session.set_error_output(errors.clone());
    let goal = "read(A), catch(read(_), error(syntax_error(_), _), write(user_error, bad)), read(B), read(C)";
    assert_eq!(outcome(&mut session, goal, 2), "A = f(1, 2.5), B = 'a. b', C = end_of_file");
    assert_eq!(*errors.0.lock().unwrap(), b"bad");
}
