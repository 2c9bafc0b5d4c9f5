<?php

declare(strict_types=1);

namespace SimpleSAML\Module\celauthz;

use InvalidArgumentException;

/** A filter's configuration, in which a misspelt option is an error. */
final class Options
{
    private const TYPES = [
        'string' => 'a string',
        'numeric' => 'a number',
        'int' => 'a whole number',
        'bool' => 'true or false',
        'array' => 'an array',
    ];

    private array $config;

    public function __construct(array $config, array $known)
    {
        foreach (array_diff(array_keys($config), $known) as $name) {
            throw new InvalidArgumentException("unknown option '$name'; the options are " . implode(', ', $known));
        }
        $this->config = $config;
    }

    /** @return mixed The value, or null if the option is not set. */
    public function get(string $name, string $type)
    {
        $value = $this->config[$name] ?? null;
        if ($value !== null && !("is_$type")($value)) {
            throw new InvalidArgumentException("'$name' must be " . self::TYPES[$type]);
        }
        return $value !== null && $type === 'numeric' ? (float) $value : $value;
    }
}
