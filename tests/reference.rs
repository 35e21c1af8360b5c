use crate::support::Scratch;

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Scratch::with(&[]).succeed(&["completions", shell]);
        assert!(["convert", "message-format"].iter().all(|word| script.contains(word)), "{shell}");
    }
}

#[test]
fn each_command_has_a_man_page() {
    let scratch = Scratch::with(&[]);
    scratch.succeed(&["man", "-o", "pages"]);
    assert!(scratch.read("pages/syncline.1").contains(r"syncline\-gen(1)"));
    assert!(scratch.read("pages/syncline-gen.1").contains(r"\-\-validate"));
}
