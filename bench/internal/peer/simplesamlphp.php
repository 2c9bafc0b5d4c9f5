<?php

// Runs a chain of SimpleSAMLphp's own filters. The first line of input sets it up. Each later one
// is {"answer": REQUEST} or {"cycles": COUNT}, and gets a line of JSON in reply.

namespace SimpleSAML\Auth {
    // A filter that denies saves its state, and then redirects. This class takes the place of the
    // real one, which needs a web session. Allowed requests, the only ones timed, never reach it.
    class State
    {
        public static function saveState(): never
        {
            throw new \Bench\Denial();
        }
    }
}

namespace Bench {
    use SimpleSAML\Auth\ProcessingChain;
    use SimpleSAML\Configuration;

    class Denial extends \Exception
    {
    }

    function buildFilters(string $authproc): array
    {
        Configuration::setPreLoadedConfig(Configuration::loadFromArray([
            'authproc.sp' => require $authproc,
            'module.enable' => ['authorize' => true, 'core' => true, 'saml' => true],
            'attributenamemapdir' => '/etc/simplesamlphp/attributemap/',
            'logging.level' => \SimpleSAML\Logger::ERR, // so that dropping a value writes nothing
        ]));
        $chain = new ProcessingChain(['entityid' => 'idp'], ['entityid' => 'sp'], 'sp');
        return (new \ReflectionProperty($chain, 'filters'))->getValue($chain);
    }

    function state(array $request, array $idps): array
    {
        $source = ['entityid' => $request['idp']];
        if ($idp = $idps[$request['idp']] ?? null) {
            $source['scope'] = $idp['scopes'];
            $source['SingleSignOnService'] = [
                ['Binding' => 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect', 'Location' => $idp['sso']],
            ];
        }
        return ['Attributes' => $request['attributes'], 'Source' => $source, 'Destination' => ['entityid' => $request['sp']]];
    }

    function answer(array $filters, array $state): array
    {
        try {
            foreach ($filters as $filter) {
                $filter->process($state);
            }
        } catch (Denial) {
            return ['allowed' => false];
        }
        return ['allowed' => true, 'attributes' => (object) $state['Attributes']];
    }

    // For filters that change attributes: each decision starts from a copy, made on write.
    function timeOnCopies(array $filters, array $states, int $cycles): int
    {
        $start = hrtime(true);
        while ($cycles-- > 0) {
            foreach ($states as $state) {
                foreach ($filters as $filter) {
                    $filter->process($state);
                }
            }
        }
        return hrtime(true) - $start;
    }

    // The others work on the state itself, as they do in a login, and so pay for no copy.
    function timeInPlace(array $filters, array $states, int $cycles): int
    {
        $start = hrtime(true);
        while ($cycles-- > 0) {
            foreach ($states as &$state) {
                foreach ($filters as $filter) {
                    $filter->process($state);
                }
            }
        }
        return hrtime(true) - $start;
    }

    function version(): string
    {
        $opcache = function_exists('opcache_is_script_cached') && opcache_is_script_cached(
            (new \ReflectionClass(ProcessingChain::class))->getFileName()
        );
        return sprintf(
            '%s on PHP %s, OPcache %s, PCRE2 %s with JIT',
            Configuration::VERSION,
            PHP_VERSION,
            $opcache ? 'on' : 'off',
            strtok(PCRE_VERSION, ' ')
        );
    }

    if (!PCRE_JIT_SUPPORT) {
        throw new \RuntimeException('this PHP has no PCRE JIT, so a comparison with it would be unfair');
    }
    // A warning may be a pattern that failed, or a JIT that could not start.
    set_error_handler(fn ($level, $text) => error_reporting() & $level ? throw new \ErrorException($text) : true);

    $setup = json_decode(fgets(STDIN), true, flags: JSON_THROW_ON_ERROR);
    require $setup['autoloader'];
    $filters = buildFilters($setup['authproc']);
    $states = array_map(fn ($request) => state($request, $setup['idps']), $setup['requests']);
    $allowed = array_slice($states, 0, $setup['allowed']);
    $time = $setup['rewrites'] ? timeOnCopies(...) : timeInPlace(...);
    echo json_encode(['version' => version()]), "\n";

    while ($line = fgets(STDIN)) {
        $order = json_decode($line, true);
        echo json_encode(isset($order['cycles'])
            ? ['nanoseconds' => $time($filters, $allowed, $order['cycles'])]
            : answer($filters, $states[$order['answer']])), "\n";
    }
}
