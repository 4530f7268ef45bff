namespace Porekin

open FSharp.Data.UnitSystems.SI.UnitSymbols
open Porekin.Core

/// A direction in the image.
type Axis = Core.Axis

/// What lies beyond the inlet and the outlet.
type Ends = Core.Ends

/// What lies beyond the faces along the flow.
type Sides = Core.Sides

/// What the walls between the voxels are taken to be.
type Walls = Core.Walls

/// The spatial scheme.
type Scheme = Core.Scheme

/// The iteration.
type Solver = Core.Solver

/// The discrete velocities.
type Velocities = Core.Velocities

/// Where the voxels come from.
[<RequireQualifiedAccess>]
type Source =
    /// An image file or a folder of slices.
    | File of path: string
    | Model of Model

/// Which stored values are pore.
[<RequireQualifiedAccess>]
type Pore =
    /// The value 0, in an image with no more than two values.
    | StoredZero
    | Values of float list
    /// Those below a threshold, or with `BrightPores`, above it.
    | Below of threshold: float
    /// The same, with a threshold that is chosen from the greys.
    | AutoThreshold

/// The voxels that are not sample. They are sealed, and count in neither porosity nor section.
[<RequireQualifiedAccess>]
type Outside =
    | Nothing
    /// Those with these stored values.
    | Values of float list
    /// All but the cylinder that is inscribed along the flow.
    | Cylinder
    /// Whole rows and columns of one value along the edges of each page, as aligning slices leaves.
    | Fill

/// Voxels Start to End along one axis, zero-based, End excluded. A missing End is the end of the image.
type Span = { Start: int; End: int option }

/// The directions of flow to solve for.
[<RequireQualifiedAccess>]
type Flow =
    | Along of Axis list
    /// x and y, and z if the image is 3D.
    | AllAxes

/// The conditions to solve at.
[<RequireQualifiedAccess>]
type Points =
    /// Nine Knudsen numbers, from near continuum to near free-molecular flow in this sample's pores.
    | DefaultRange
    /// Mean free path over sample length.
    | Knudsen of float list
    /// Mean pressures. They need a voxel size, a gas and a temperature.
    | Pressures of float<Pa> list
    /// Mean free path over hydraulic length.
    | EffectiveKnudsen of float list
    /// Mean free paths in voxels, which are the same on every axis.
    | MeanFreePaths of float list
    /// The same as lengths. They need a voxel size.
    | MeanFreePathLengths of float<m> list

/// How the intrinsic permeability k∞ is found.
[<RequireQualifiedAccess>]
type Intrinsic =
    /// The limit in a sweep or with `Diffusion`; in a single run, only if a point needs it anyway.
    | Default
    /// As the mean free path goes to zero: Stokes flow on smooth walls, or the limit of three kinetic solves on voxel walls.
    | Limit
    /// k at the smallest Knudsen number asked for, as Ho et al. (2019) take it. It reads high.
    | SmallestKn
    | Skip
