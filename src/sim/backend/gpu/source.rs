//! Puts a pass's WGSL together: declarations generated from Rust, then its files.

use super::bindings;
use super::bindings::{BINDINGS, Extents};
use super::passes::{COMMON, Pass};
use crate::model::records::*;
use crate::model::settings::{Features, Settings};
use crate::random::{draws_wgsl, purposes_wgsl};
use crate::scenario::Parameters;
use crate::scenario::parameters::TABLE;
use crate::sim::backend::interface;
use crate::sim::backend::order::Walker;
use crate::sim::backend::routing::Refresh;
use crate::wgsl::{Record, shared_constants};

shared_constants! {
    constants_wgsl;
    PI: f32 = std::f32::consts::PI;
}

pub(super) fn records() -> Vec<Record> {
    let parameters = Record {
        name: "Parameters",
        size: size_of::<Parameters>(),
        fields: TABLE
            .iter()
            .enumerate()
            .map(|(index, parameter)| (parameter.key, "f32", 4 * index))
            .collect(),
    };
    let shared = [
        Person::record,
        Edge::record,
        Cell::record,
        Surface::record,
        Route::record,
        Inlet::record,
        MapCell::record,
        Settings::record,
        Extents::record,
        Refresh::record,
        Walker::record,
        columns::wgsl::starts_record,
    ];
    shared.iter().map(|record| record()).chain([parameters]).collect()
}

pub(super) fn of_pass(pass: &Pass, workgroup_size: u32, features: Features) -> String {
    let mut source = format!("const WORKGROUP_SIZE: u32 = {workgroup_size};\n{}", features.wgsl());
    source.extend([
        crate::model::constants_wgsl(),
        interface::constants_wgsl(),
        crate::sim::backend::routing::constants_wgsl(),
        bindings::constants_wgsl(),
        purposes_wgsl(),
        draws_wgsl(),
        columns::wgsl::functions(),
        constants_wgsl(),
    ]);
    source.extend(records().iter().map(Record::wgsl));
    for (binding, name, wgsl_type) in BINDINGS {
        let space = match binding {
            _ if binding.is_texture() => "",
            _ if binding.is_uniform() => "<uniform>",
            _ if pass.reads.contains(binding) => "<storage, read>",
            _ => "<storage, read_write>",
        };
        source +=
            &format!("@group(0) @binding({}) var{space} {name}: {wgsl_type};\n", *binding as u32);
    }
    source.extend(COMMON.iter().chain(pass.files.into_iter().flatten()).copied());
    source
}

/// The name, entry point and source of every pass. Those of `steering` come once for each of
/// `variants`, and the others with no features.
#[cfg(feature = "internals")]
pub(crate) fn kernels(
    variants: &[(&str, Features)],
    workgroup_size: u32,
) -> Vec<(String, &'static str, String)> {
    use super::passes::{COUNT_SUBMIT, DENSITY, FIND_WALKERS, INFLOW, ROUTING, SORT, moving};
    use crate::scenario::Model;

    let kernel = |name: String, pass: Pass, features| {
        (name, pass.entry_point, of_pass(&pass, workgroup_size, features))
    };
    let steering = variants.iter().flat_map(|&(variant, features)| {
        moving(Model::Steering, features)
            .map(move |pass| kernel(format!("{}, {variant}", pass.name), pass, features))
    });
    let other_models = Model::ALL.into_iter().filter(|&model| model != Model::Steering);
    let shared = SORT
        .iter()
        .chain(INFLOW)
        .chain(DENSITY)
        .chain(ROUTING)
        .chain([FIND_WALKERS, COUNT_SUBMIT])
        .copied();
    let others = other_models.flat_map(|model| moving(model, Features::default())).chain(shared);
    steering
        .chain(others.map(|pass| kernel(pass.name.to_owned(), pass, Features::default())))
        .collect()
}
