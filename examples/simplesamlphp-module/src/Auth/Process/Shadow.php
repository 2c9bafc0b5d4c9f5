<?php

declare(strict_types=1);

namespace SimpleSAML\Module\celauthz\Auth\Process;

use SimpleSAML\Auth\ProcessingFilter;
use SimpleSAML\Logger;
use SimpleSAML\Module\celauthz\Client;
use SimpleSAML\Module\celauthz\Log;
use SimpleSAML\Module\celauthz\Options;
use SimpleSAML\Module\celauthz\Request;
use SimpleSAML\Module\celauthz\Shadow\Comparison;
use SimpleSAML\Module\celauthz\Shadow\Observer;
use Throwable;

/**
 * celauthz:Shadow asks the policy, lets the filters after it decide, and logs
 * where the two disagree. Whatever goes wrong in it, the login goes on.
 */
final class Shadow extends ProcessingFilter
{
    public const OPTIONS = [...Client::OPTIONS, ...Request::OPTIONS, 'until', 'ignore', 'logValues'];

    private array $config;

    /** The options are read later, where a mistake in them cannot end a login. */
    public function __construct(array $config, $reserved)
    {
        parent::__construct($config, $reserved);
        $this->config = $config;
    }

    public function process(&$state): void
    {
        try {
            $options = new Options($this->config, self::OPTIONS);
            $until = $options->get('until', 'int') ?? PHP_INT_MAX;
            $request = (new Request($options))->from($state);
            $request['time'] = gmdate(DATE_ATOM); // so that a logged request replays alike
            $comparison = new Comparison(
                $state,
                (new Client($options))->decide($request),
                $options->get('ignore', 'array') ?? [],
                $options->get('logValues', 'bool') ? $request : null
            );
            (new Observer($comparison, $until))->process($state);
        } catch (Throwable $e) {
            Logger::warning(Log::line('shadow: not compared', ['error' => $e->getMessage()]));
        }
    }
}
