namespace Porekin.Core.Basics;

/// <summary>Union-find in which a set's root is its smallest member, so one forward pass can number the sets.</summary>
internal static class DisjointSets
{
    public static int[] Create(int count)
    {
        var parents = new int[count];
        Reset(parents);
        return parents;
    }

    [MethodImpl(Hot.Loop)]
    public static void Reset(Span<int> parents)
    {
        for (int i = 0; i < parents.Length; i++)
            parents[i] = i;
    }

    [MethodImpl(Hot.Inline)]
    public static int Find(Span<int> parents, int item)
    {
        while (parents[item] != item)
            item = parents[item] = parents[parents[item]];
        return item;
    }

    [MethodImpl(Hot.Inline)]
    public static void Unite(Span<int> parents, int first, int second)
    {
        int a = Find(parents, first),
            b = Find(parents, second);
        parents[Math.Max(a, b)] = Math.Min(a, b);
    }

    /// <summary>Replaces each parent by the number of its set, and returns how many sets there are.</summary>
    [MethodImpl(Hot.Loop)]
    public static int Number(Span<int> parents)
    {
        int count = 0;
        for (int i = 0; i < parents.Length; i++)
            parents[i] = parents[i] == i ? count++ : parents[parents[i]];
        return count;
    }
}
