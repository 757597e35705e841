//! Finds out whether DirectX 12 is left with FXC, its old shader compiler. wgpu only logs that.

use wgpu::{AdapterInfo, Backend, Backends, Dx12Compiler};

use super::adapter;

/// As `Cargo.toml` has it.
const IS_DXC_LINKED: bool =
    cfg!(all(feature = "static-dxc", target_env = "msvc", target_arch = "x86_64"));

pub(super) fn warning(info: &AdapterInfo) -> Option<String> {
    let asked = adapter::descriptor().backend_options.dx12.shader_compiler;
    is_used(info.backend, &asked, IS_DXC_LINKED, does_dxc_load).then(|| {
        format!(
            "{} compiles shaders with FXC, which can take minutes. For DXC, put `dxcompiler.dll` 1.8.2502 or later \
             beside the program, and leave `WGPU_DX12_COMPILER` unset",
            adapter::describe(info)
        )
    })
}

/// wgpu's order: what is asked for, the linked DXC, `dxcompiler.dll`, FXC.
fn is_used(
    backend: Backend,
    asked: &Dx12Compiler,
    is_dxc_linked: bool,
    does_dxc_load: impl FnOnce() -> bool,
) -> bool {
    backend == Backend::Dx12
        && match asked {
            Dx12Compiler::Fxc => true,
            Dx12Compiler::Auto => !is_dxc_linked && !does_dxc_load(),
            Dx12Compiler::StaticDxc | Dx12Compiler::DynamicDxc { .. } => false,
        }
}

/// An instance that insists on the DLL has no adapters without it.
fn does_dxc_load() -> bool {
    let mut descriptor = adapter::descriptor();
    descriptor.backends = Backends::DX12;
    descriptor.backend_options.dx12.shader_compiler = Dx12Compiler::default_dynamic_dxc();
    !adapter::all(&wgpu::Instance::new(descriptor)).is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_directx_without_any_dxc_or_on_request_uses_fxc() {
        use Dx12Compiler::{Auto, Fxc, StaticDxc};
        for (backend, asked, is_linked, loads, expected) in [
            (Backend::Dx12, Auto, false, false, true),
            (Backend::Dx12, Fxc, true, true, true),
            (Backend::Dx12, Auto, true, false, false),
            (Backend::Dx12, Auto, false, true, false),
            (Backend::Dx12, StaticDxc, true, false, false),
            (Backend::Vulkan, Fxc, false, false, false),
        ] {
            let found = is_used(backend, &asked, is_linked, || loads);
            assert_eq!(found, expected, "{backend} {asked:?} {is_linked} {loads}");
        }
    }
}
