<?php

declare(strict_types=1);

namespace SimpleSAML\Module\celauthz;

/**
 * Turns SimpleSAMLphp's attributes into text, and back.
 *
 * Not all values are text: eduPersonTargetedID is a NameID object, and LDAP has
 * binary ones. The policy sees a text for each, and the app gets the original.
 */
final class Attributes
{
    /** @return array<string, list<string>> Without the attributes that have no values. */
    public static function asText(array $attributes): array
    {
        $texts = [];
        foreach ($attributes as $name => $values) {
            foreach (self::listOf($values) as $value) {
                $texts[self::text($name)][] = self::text($value);
            }
        }
        return $texts;
    }

    /** Puts the original in the place of each text that stands for one, also in a renamed attribute. */
    public static function restore(array $texts, array $originals): array
    {
        $byName = $anywhere = $restored = [];
        foreach ($originals as $name => $values) {
            foreach (self::listOf($values) as $value) {
                $text = self::text($value);
                $byName[$name][$text] ??= $value;
                $anywhere[$text] ??= $value;
            }
        }
        foreach ($texts as $name => $values) {
            foreach ($values as $text) {
                $restored[$name][] = $byName[$name][$text] ?? $anywhere[$text] ?? $text;
            }
        }
        return $restored;
    }

    /** @param mixed $value */
    public static function text($value): string
    {
        if ($value instanceof \DOMNodeList) {
            $value = trim(implode('', array_map(fn ($node) => $node->textContent, iterator_to_array($value))));
        } elseif (is_object($value) && method_exists($value, 'getValue')) {
            $value = $value->getValue();
        }
        if (!is_scalar($value) && $value !== null) {
            throw new \RuntimeException('a value is ' . (is_object($value) ? 'a ' . get_class($value) : 'a nested array') . ', and not text');
        }
        $text = (string) $value;
        // Read as Latin-1, two binary values stay different, and a deny rule still sees the ASCII in them.
        return mb_check_encoding($text, 'UTF-8') ? $text : mb_convert_encoding($text, 'UTF-8', 'ISO-8859-1');
    }

    /** @param mixed $values */
    private static function listOf($values): array
    {
        return is_array($values) ? $values : [$values];
    }
}
