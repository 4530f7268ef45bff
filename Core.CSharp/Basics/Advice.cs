using System.Globalization;

namespace Porekin.Core.Basics;

/// <summary>
/// A message that may name settings. Each caller knows them by other names: a C# program by its options, and the
/// command line by its flags. So the text keeps them as <see cref="SettingName"/>s until it is shown.
/// </summary>
internal sealed class Advice(FormattableString text)
{
    public static Advice Plain(string text) => new($"{text}");

    public static Advice Join(string separator, IEnumerable<Advice> parts) =>
        parts.DefaultIfEmpty(Plain("")).Aggregate((joined, part) => new Advice($"{joined}{separator}{part}"));

    /// <summary>The message with each setting spelled by <paramref name="spell"/>, and numbers as in every locale.</summary>
    public string Render(Func<SettingName, string> spell) => text.ToString(new Speller(spell));

    /// <summary>The message for a C# caller.</summary>
    public override string ToString() => Render(setting => setting.InCSharp);

    private sealed class Speller(Func<SettingName, string> spell) : IFormatProvider, ICustomFormatter
    {
        public object GetFormat(Type? formatType) => this;

        public string Format(string? format, object? arg, IFormatProvider? formatProvider) =>
            arg switch
            {
                SettingName setting => spell(setting),
                Advice part => part.Render(spell),
                IFormattable value => value.ToString(format, CultureInfo.InvariantCulture),
                _ => $"{arg}",
            };
    }
}
