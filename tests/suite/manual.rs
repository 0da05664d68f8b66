//! Runs the `console` blocks of the README and the manual, and compares what they print.

use std::path::Path;
use std::process::Command;

use crate::support::{PROGRAM, root, run};

#[test]
fn the_commands_print_what_is_shown() {
    let pages = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let folder = Path::new(PROGRAM).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    let mut count = 0;
    for page in
        pages.chain([root().join("README.md")]).filter(|page| page.extension().unwrap() == "md")
    {
        let text = std::fs::read_to_string(&page).unwrap();
        for block in
            text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap())
        {
            for session in block.split("\n$ ").skip(1) {
                let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
                // The script would build the release program first, and then do the same.
                let command = format!("exec 2>&1; {}", command.replace("scripts/run", "adt2euf"));
                let result = run(
                    Command::new("sh")
                        .args(["-c", &command])
                        .current_dir(root())
                        .env("PATH", &path),
                    "",
                );
                assert_eq!(
                    result.out.trim_end(),
                    shown.trim_end(),
                    "{}: {command}",
                    page.display()
                );
                count += 1;
            }
        }
    }
    assert!(count > 10, "only {count} commands were found");
}
