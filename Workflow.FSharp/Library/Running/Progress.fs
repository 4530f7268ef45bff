namespace Porekin

/// News from a job under way.
[<RequireQualifiedAccess>]
type Progress =
    | Prepared of Preparation
    | Notice of string
    | Warning of string
    /// A sweep of the named solve is done.
    | Swept of solve: string * sweeps: int * residual: float
    | Finished of Point

/// How to watch a job and how to stop it.
[<NoComparison; NoEquality>]
type Watch = {
    OnProgress: Progress -> unit
    /// Stopping saves a checkpoint if the case has a folder, and raises OperationCanceledException.
    Cancellation: System.Threading.CancellationToken
}
