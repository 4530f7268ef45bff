namespace Porekin.Core;

/// <summary>A direction in the image.</summary>
public enum Axis
{
    /// <summary>Along a row: the fastest index in the file.</summary>
    X,

    /// <summary>Across the rows.</summary>
    Y,

    /// <summary>Across the pages.</summary>
    Z,
}

/// <summary>What lies beyond the inlet and the outlet.</summary>
public enum Ends
{
    /// <summary>The sample's mirror image. Right for any sample.</summary>
    Mirror,

    /// <summary>The sample itself. Right when its two ends match.</summary>
    Periodic,

    /// <summary>Open layers at each end, then the sample again.</summary>
    Pad,
}

/// <summary>What lies beyond the faces along the flow.</summary>
public enum Sides
{
    /// <summary>The sample's mirror image, so no gas crosses them. Right for a crop of a larger sample.</summary>
    Mirror,

    /// <summary>The sample itself. Right for a cell of a periodic medium.</summary>
    Periodic,
}
