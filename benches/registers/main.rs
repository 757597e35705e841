//! Prints what AMD's compiler in Mesa makes of every kernel. It needs the driver, but no card:
//!
//! ```text
//! cargo bench --features internals --bench registers
//! ```
//!
//! `RADV_FORCE_FAMILY` names the chip; the default is `navi21`, of the Radeon RX 6800.

mod radv;
mod spirv;

use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const FAMILY: &str = "RADV_FORCE_FAMILY";

/// Each heading, and the driver's name for its statistic.
const COLUMNS: [(&str, &str); 7] = [
    ("VGPRs", "VGPRs"),
    ("Waves", "Subgroups per SIMD"),
    ("Instructions", "Instructions"),
    ("Branches", "Branches"),
    ("Spilled VGPRs", "Spilled VGPRs"),
    ("Spilled SGPRs", "Spilled SGPRs"),
    ("Scratch bytes", "Scratch size"),
];

fn main() -> ExitCode {
    if std::env::var_os(FAMILY).is_none() {
        // SAFETY: there is no other thread yet.
        unsafe { std::env::set_var(FAMILY, "navi21") };
    }
    match print_table() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn print_table() -> Result<()> {
    let compiler = radv::Compiler::open()?;
    println!("{}\n", compiler.name);
    println!("| {:24} | {} |", "Kernel", COLUMNS.map(|(heading, _)| heading).join(" | "));
    let rules = COLUMNS.map(|(heading, _)| "-".repeat(heading.len() + 1));
    println!("|{}|{}:|", "-".repeat(26), rules.join(":|"));
    for kernel in throng::internals::kernels() {
        let translation = spirv::translate(&kernel.source, kernel.entry_point)?;
        let statistics = compiler.statistics(&translation, kernel.entry_point)?;
        let mut row = format!("| {:24} |", kernel.name);
        for (heading, name) in COLUMNS {
            let count =
                statistics.get(name).ok_or(format!("the driver does not count `{name}`"))?;
            row += &format!(" {count:>0$} |", heading.len());
        }
        println!("{row}");
    }
    Ok(())
}
