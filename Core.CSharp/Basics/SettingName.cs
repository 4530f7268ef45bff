namespace Porekin.Core.Basics;

/// <summary>A setting that a message names, perhaps with a value.</summary>
/// <param name="Key">Its key in a case.</param>
/// <param name="InCSharp">What a C# caller would write instead.</param>
/// <param name="Value">As a case gives it.</param>
internal sealed record SettingName(string Key, string InCSharp, string? Value = null)
{
    public static SettingName Crop => new("crop", "PoreImage.Crop");

    public static SettingName ArrayKey => new("key", "ImageHints.Key");

    public static SettingName Channel => new("channel", "ImageHints.Channel");

    public static SettingName Time => new("time", "ImageHints.Time");

    public static SettingName VoxelSize => new("voxel_size", "a size of your own");

    public static SettingName Velocities => new("velocities", "SolverOptions.Velocities");

    public static SettingName Tolerance => new("tolerance", "SolverOptions.Tolerance");

    public static SettingName MaxSweeps => new("max_sweeps", "SolverOptions.MaxSweeps");

    public static SettingName Memory => new("memory", "the limit on memory");

    public static SettingName Blocks => new("blocks", "the number of blocks");

    public static SettingName Verify => new("verify", "a solve on a finer grid");

    public static SettingName DiffuseWalls => new("accommodation", "SolverOptions.Accommodation = 1", "1");

    public static SettingName VoxelWalls => new("walls", "Walls.Voxel", "voxel");

    public static SettingName Diamond => new("scheme", "Scheme.Diamond", "diamond");

    public static SettingName Krylov => new("solver", "Solver.Krylov", "krylov");

    public static SettingName Along(string axis) => new("axis", $"Axis.{axis.ToUpperInvariant()}", axis);

    public static SettingName Pore(string? values = null) => new("pore", $"PoreRule.Values({values})", values);

    public static SettingName Outside(string values) => new("outside", "a crop", values);

    public static SettingName Threshold(string? value = null) => new("threshold", $"PoreRule.Below({value})", value);

    public static SettingName Shape(string sizes) => new("shape", $"ImageHints.Shape {sizes}", sizes);

    public static SettingName DataType(string? type = null) => new("dtype", $"ImageHints.DataType {type}".TrimEnd(), type);
}
