//! What both fuzz targets check.

use std::time::Duration;

use adt2euf::{Encoding, Format, Options, Problem};

/// Any text is read or refused without a panic, and each reduct can be read back.
pub fn read_and_reduce(bytes: &[u8], format: Format) {
    let mut problem: Problem = match Problem::parse(&String::from_utf8_lossy(bytes), format) {
        Ok(problem) => problem,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    for encoding in [Encoding::Compact, Encoding::Paper] {
        let mut options: Options = Options::default();
        (options.encoding, options.timeout) = (encoding, Some(Duration::from_millis(200)));
        if let Ok(reduct) = problem.reduce(&options)
            && let Err(error) = Problem::parse(reduct.text(), Format::SmtLib)
        {
            panic!("the reduct is no valid script: {error}\n{reduct}");
        }
    }
}
