//! A machine with a hardware GPU, which `driver.c` makes of lavapipe, and with lavapipe itself.

use std::path::Path;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use super::{expect, throng, write};

pub struct Machine(TempDir);

impl Machine {
    pub fn new() -> Self {
        let machine = Self(tempdir().unwrap());
        let folder = machine.folder();
        write(folder, "driver.c", include_str!("driver.c"));
        let arguments = ["-shared", "-fPIC", "driver.c", "-o", "mock.so", "-ldl"];
        expect(Command::new("cc").args(arguments).current_dir(folder), 0);
        for (name, library) in [("mock", "./mock.so"), ("lavapipe", "libvulkan_lvp.so")] {
            let manifest = serde_json::json!({
                "file_format_version": "1.0.0",
                "ICD": { "library_path": library, "api_version": "1.3.0" },
            });
            write(folder, &format!("{name}.json"), manifest.to_string());
        }
        machine
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn throng(&self, arguments: &str) -> Command {
        let mut command = throng(self.folder(), arguments);
        let manifests = ["mock.json", "lavapipe.json"].map(|name| self.folder().join(name));
        let manifests = std::env::join_paths(manifests).unwrap();
        command.env("VK_ICD_FILENAMES", &manifests).env("VK_DRIVER_FILES", &manifests);
        command
    }
}
