namespace Porekin.Core.Formats;

/// <summary>What the user asked of a file, and how far reading it has got.</summary>
internal sealed record Reading(ImageHints Hints)
{
    private readonly HashSet<char> chosen = [];

    /// <summary>How many archives the file is inside.</summary>
    public int Depth { get; init; }

    /// <summary>The file is one page of a folder, though it may still describe the stack that it came from.</summary>
    public bool IsSlice { get; init; }

    /// <summary>The slice whose remarks stand for the folder's.</summary>
    public bool IsFirst { get; init; }

    public static SettingName SettingOf(char axis) => axis == 't' ? SettingName.Time : SettingName.Channel;

    /// <summary>The channel (c) or the time (t) that is wanted, of so many.</summary>
    public int? Choose(char axis, long count)
    {
        int? index = axis == 't' ? Hints.Time : Hints.Channel;
        if (index < 0 || index >= count)
            throw new InputException(
                new Advice(
                    $"The image has {count} {(axis == 't' ? "time" : "channel")}(s), so {SettingOf(axis)} cannot be {index}. Count from 0."
                )
            );
        if (index is not null)
            chosen.Add(axis);
        return index;
    }

    public bool HasChosen(char axis) => chosen.Contains(axis);

    /// <summary>Takes on the choices that were made in a slice.</summary>
    public void Adopt(Reading other) => chosen.UnionWith(other.chosen);

    /// <summary>A file that offered no choice has one channel at one time.</summary>
    public void RequireChoicesMade()
    {
        foreach (char axis in "ct".Except(chosen))
            Choose(axis, 1);
    }

    /// <summary>The array that the key names, or else the only one that could be an image.</summary>
    public T ChooseArray<T>(IReadOnlyList<(string Name, long[] Sizes, T Array)> arrays, string cure = "Save the image as one.")
    {
        string? key = Hints.Key;
        var images = arrays.Where(array => array.Sizes.Count(size => size > 1) >= 2).ToArray();
        var matches = key is null ? images : [.. arrays.Where(array => array.Name == key.TrimStart('/') || array.Name == key)];
        matches =
            matches.Length > 0 ? matches : [.. images.Where(array => array.Name.EndsWith($"/{key}", StringComparison.Ordinal))];
        if (matches is [var only])
            return only.Array;
        string names = Listed(images.Select(array => $"'{array.Name}' ({string.Join(" × ", array.Sizes)})"));
        throw new InputException(
            images.Length == 0 ? Advice.Plain($"The file holds no 2D or 3D numeric array. {cure}")
            : key is null ? new Advice($"The file holds several arrays: {names}. Choose one with {SettingName.ArrayKey}.")
            : new Advice($"The file has no single array '{key}'. Use {SettingName.ArrayKey} with one of {names}.")
        );
    }

    /// <summary>The first few, for a message.</summary>
    public static string Listed(IEnumerable<string> names)
    {
        const int Most = 10;
        string[] all = [.. names];
        return string.Join(", ", all.Take(Most)) + (all.Length > Most ? Invariant($" and {all.Length - Most} more") : "");
    }
}
