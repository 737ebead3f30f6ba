//! `--facts` and `--format csv`.

use crate::Folder;

fn folder() -> Folder {
    let folder = Folder::with("cost(Item, Count*Price) :- price(Item, Price), order(Item, Count).");
    folder.write("prices.csv", "item;price\r\nbolt;0,1\r\n=nut;2,5\r\n");
    folder.write("orders.csv", "item,count\nbolt,3\n=nut,2\n");
    folder.write("doubtful.csv", "item;price\nbolt;1,250\n");
    folder
}

#[test]
fn each_file_gives_the_facts_of_its_name() {
    let arguments = ["--facts", "price=prices.csv", "--facts", "order=orders.csv"];
    folder().run(&[&arguments[..], &["-q", "cost(I, C)"]].concat()).is(0, "I = bolt, C = 0.3\nI = '=nut', C = 5\n");
    folder().harrop(&[&["check", "main.hhc"], &arguments[..]].concat()).is(0, "");
}

#[test]
fn an_ambiguous_file_is_an_error_until_the_option_is_given() {
    let arguments = ["run", "--facts", "price=doubtful.csv", "-q", "price(bolt, P)"];
    let refused = folder().harrop(&arguments);
    assert_eq!((refused.status, &*refused.stdout), (2, ""));
    assert!(refused.stderr.contains("doubtful.csv:2:6") && refused.stderr.contains("--decimal comma"), "{refused:?}");
    folder().harrop(&[&arguments[..], &["--decimal", "comma"]].concat()).is(0, "P = 1.25\n");
    assert!(folder().harrop(&[&arguments[..], &["--decimal", "dot"]].concat()).stderr.contains("`point` or `comma`"));
    assert!(
        folder().harrop(&["run", "--facts", "prices.csv", "-q", "true"]).stderr.contains("--facts city=cities.csv")
    );
}

#[test]
fn answers_are_written_as_a_table_for_each_query() {
    let csv =
        |goals: &[&str]| folder().harrop(&[&["run", "--facts", "price=prices.csv", "--format", "csv"], goals].concat());
    csv(&["-q", "price(I, P), Offer < P"])
        .is(0, "I,P,Offer,constraint\nbolt,0.1,,Offer < 0.1\n'=nut,2.5,,Offer < 2.5\n");
    csv(&["-q", "price(I, 7)", "-q", "true"]).is(1, "I,constraint\n\nconstraint\ntrue\n");
    let printing = csv(&["-q", "write(hello), X = 1"]);
    assert_eq!((&*printing.stdout, &*printing.stderr), ("X,constraint\n1,true\n", "hello"));
}
