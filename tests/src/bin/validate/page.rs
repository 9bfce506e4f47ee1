//! The Markdown page.

use std::fs;
use std::path::PathBuf;

use qsa_io::plot::Figure;

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

pub struct Page {
    folder: PathBuf,
    blocks: Vec<String>,
}

impl Page {
    pub fn new(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(folder.join("figures"))?;
        Ok(Self {
            folder,
            blocks: Vec::new(),
        })
    }

    pub fn text(&mut self, text: impl Into<String>) {
        self.blocks.push(text.into());
    }

    pub fn table(&mut self, heads: &[&str], rows: &[Vec<String>]) {
        let lines = [heads.join(" | "), vec!["---"; heads.len()].join(" | ")];
        let lines = lines
            .into_iter()
            .chain(rows.iter().map(|row| row.join(" | ")));
        self.text(
            lines
                .map(|line| format!("| {line} |"))
                .collect::<Vec<_>>()
                .join("\n"),
        );
    }

    pub fn figure(&mut self, name: &str, description: &str, figure: &Figure) -> Result {
        let path = format!("figures/{name}.png");
        figure.save(self.folder.join(&path))?;
        println!("drew {}", self.folder.join(&path).display());
        self.text(format!("![{description}]({path})"));
        Ok(())
    }

    pub fn save(self) -> Result {
        let path = self.folder.join("validation.md");
        fs::write(&path, self.blocks.join("\n\n") + "\n")?;
        println!("wrote {}", path.display());
        Ok(())
    }
}

/// A share as a percentage with two significant digits.
pub fn percent(share: f64) -> String {
    let decimals = (-(share.abs().log10().floor()) - 1.0).clamp(0.0, 4.0) as usize;
    format!("{:.decimals$} %", 100.0 * share).replace('-', "−")
}
